//! Cuts a byte stream into lines, commands and subnegotiations. Every split of an input gives the same frames.

use std::{io, mem};

use bytes::{Buf, BytesMut};
use serde::{Deserialize, Serialize};
use tokio_util::codec::Decoder;

use super::cleaning::{BACKSPACE, clean_line};
use super::codes::{DONT, ERASE_CHARACTER, ERASE_LINE, IAC, INTERRUPT, SB, SE, WILL};

/// The most that a peer can make one connection hold.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Limits {
    pub line_bytes: usize,
    pub subnegotiation_bytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { line_bytes: 4096, subnegotiation_bytes: 8192 }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Frame {
    Line(String),
    LineTooLong,
    Command(u8),
    Negotiation { verb: u8, option: u8 },
    Subnegotiation { option: u8, payload: Vec<u8> },
    SubnegotiationTooLong,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Framer {
    limits: Limits,
    state: State,
    after_carriage_return: bool,
    line: BoundedBytes,
    payload: BoundedBytes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
enum State {
    #[default]
    Data,
    AfterIac,
    AfterVerb(u8),
    AfterSb,
    Payload(u8),
    PayloadAfterIac(u8),
}

impl Decoder for Framer {
    type Item = Frame;
    /// Never returned: every input has a reading.
    type Error = io::Error;

    fn decode(&mut self, source: &mut BytesMut) -> io::Result<Option<Frame>> {
        let mut rest = &source[..];
        let mut frame = None;
        while frame.is_none() && !rest.is_empty() {
            let (run, after) = rest.split_at(self.plain_run_length(rest));
            (frame, rest) = match run {
                [] => (self.step(rest[0]), &rest[1..]),
                _ => (self.append_to_line(run), after),
            };
        }
        source.advance(source.len() - rest.len());
        Ok(frame)
    }
}

impl Framer {
    pub fn new(limits: Limits) -> Framer {
        Framer { limits, ..Framer::default() }
    }

    pub fn discard_half_line(&mut self, with_its_rest: bool) {
        if !self.line.bytes.is_empty() {
            self.line = BoundedBytes { bytes: Vec::new(), overflowed: with_its_rest };
        }
    }

    /// How many leading bytes can join the line in one copy.
    fn plain_run_length(&self, bytes: &[u8]) -> usize {
        if self.state != State::Data {
            return 0;
        }
        bytes.iter().position(|byte| matches!(*byte, IAC | b'\r' | b'\n' | 0)).unwrap_or(bytes.len())
    }

    fn step(&mut self, byte: u8) -> Option<Frame> {
        match (mem::take(&mut self.state), byte) {
            (State::Data, IAC) => self.state = State::AfterIac,
            (State::Data, _) | (State::AfterIac, IAC) => return self.data(byte),
            (State::AfterIac, _) => return self.command(byte),
            (State::AfterVerb(verb), option) => return Some(Frame::Negotiation { verb, option }),
            (State::AfterSb, option) => self.state = State::Payload(option),
            (State::Payload(option), IAC) => self.state = State::PayloadAfterIac(option),
            (State::Payload(option), _) | (State::PayloadAfterIac(option), IAC) => {
                self.state = State::Payload(option);
                let overflowed = self.payload.append(&[byte], self.limits.subnegotiation_bytes);
                return overflowed.then_some(Frame::SubnegotiationTooLong);
            }
            (State::PayloadAfterIac(option), SE) => {
                return self.payload.take().map(|payload| Frame::Subnegotiation { option, payload });
            }
            // The peer forgot IAC SE. Giving up on the payload lets it be heard again.
            (State::PayloadAfterIac(_), _) => {
                self.payload.take();
                return self.command(byte);
            }
        }
        None
    }

    fn data(&mut self, byte: u8) -> Option<Frame> {
        let after_carriage_return = mem::replace(&mut self.after_carriage_return, byte == b'\r');
        match byte {
            0 => None,
            b'\n' if after_carriage_return => None,
            b'\r' | b'\n' => self.line.take().map(|bytes| Frame::Line(clean_line(bytes))),
            _ => self.append_to_line(&[byte]),
        }
    }

    fn command(&mut self, command: u8) -> Option<Frame> {
        match command {
            WILL..=DONT => self.state = State::AfterVerb(command),
            SB => self.state = State::AfterSb,
            ERASE_CHARACTER => return self.append_to_line(&[BACKSPACE]),
            ERASE_LINE | INTERRUPT => self.line.bytes.clear(),
            _ => return Some(Frame::Command(command)),
        }
        None
    }

    fn append_to_line(&mut self, bytes: &[u8]) -> Option<Frame> {
        self.after_carriage_return = false;
        self.line.append(bytes, self.limits.line_bytes).then_some(Frame::LineTooLong)
    }
}

/// Bytes that are all thrown away once they pass a limit.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct BoundedBytes {
    bytes: Vec<u8>,
    overflowed: bool,
}

impl BoundedBytes {
    /// True only for the call that passes the limit.
    fn append(&mut self, more: &[u8], limit: usize) -> bool {
        if self.overflowed {
            return false;
        }
        if self.bytes.len() + more.len() > limit {
            *self = BoundedBytes { bytes: Vec::new(), overflowed: true };
        } else {
            self.bytes.extend_from_slice(more);
        }
        self.overflowed
    }

    fn take(&mut self) -> Option<Vec<u8>> {
        let taken = mem::take(self);
        (!taken.overflowed).then_some(taken.bytes)
    }
}
