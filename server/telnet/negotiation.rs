//! Which options are in force on each side (RFC 1143).
//!
//! The server asks for each option once and never asks to end one, so the RFC's WANTNO state and its queue are not
//! needed. ECHO, the one option that is switched back and forth, is the caller's.

use serde::{Deserialize, Serialize};

use super::codes::option::{BINARY, CHARSET, EOR, GMCP, MCCP2, MSSP, NAWS, TTYPE};
use super::codes::{DO, DONT, IAC, WILL, WONT};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Options {
    pub ours: Side,
    pub theirs: Side,
}

/// The options that one end performs.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Side {
    asked: OptionSet,
    enabled: OptionSet,
}

const OUR_OFFERS: &[u8] = &[EOR, CHARSET, MSSP, GMCP, MCCP2];
const OUR_REQUESTS: &[u8] = &[TTYPE, NAWS];

impl Options {
    pub fn offer(out: &mut Vec<u8>) -> Options {
        let mut options = Options::default();
        for (side, verb, wanted) in [(&mut options.theirs, DO, OUR_REQUESTS), (&mut options.ours, WILL, OUR_OFFERS)] {
            for &option in wanted {
                side.asked.set(option, true);
                out.extend_from_slice(&[IAC, verb, option]);
            }
        }
        options
    }

    /// Without BINARY, Debian's telnet takes some bytes of UTF-8 for control keys, and it never offers the option itself.
    pub fn ask_for_binary(&mut self, out: &mut Vec<u8>) {
        if !self.theirs.enabled(BINARY) && !self.theirs.asked.set(BINARY, true) {
            out.extend_from_slice(&[IAC, DO, BINARY]);
        }
    }

    /// Answers the peer where an answer is due, and says whether the option was switched on or off.
    pub fn receive(&mut self, verb: u8, option: u8, out: &mut Vec<u8>) -> bool {
        let (side, supported, agree, refuse) = match verb {
            DO | DONT => (&mut self.ours, OUR_OFFERS, WILL, WONT),
            _ => (&mut self.theirs, OUR_REQUESTS, DO, DONT),
        };
        let wanted = matches!(verb, DO | WILL);
        if wanted && option != BINARY && !supported.contains(&option) {
            out.extend_from_slice(&[IAC, refuse, option]);
            return false;
        }
        let is_answer = side.asked.set(option, false);
        let changed = side.enabled.set(option, wanted) != wanted;
        if changed && !is_answer {
            out.extend_from_slice(&[IAC, if wanted { agree } else { refuse }, option]);
        }
        changed
    }
}

impl Side {
    pub fn enabled(&self, option: u8) -> bool {
        self.enabled.contains(option)
    }

    /// Some clients send an option's data without first agreeing to it.
    pub fn enabled_or_asked(&self, option: u8) -> bool {
        self.enabled.contains(option) || self.asked.contains(option)
    }
}

/// A bit for each option number.
#[derive(Debug, Default, Serialize, Deserialize)]
struct OptionSet([u32; 8]);

impl OptionSet {
    fn contains(&self, option: u8) -> bool {
        self.0[usize::from(option / 32)] & (1 << (option % 32)) != 0
    }

    /// Returns the bit as it was.
    fn set(&mut self, option: u8, on: bool) -> bool {
        let was_on = self.contains(option);
        self.0[usize::from(option / 32)] ^= u32::from(was_on != on) << (option % 32);
        was_on
    }
}
