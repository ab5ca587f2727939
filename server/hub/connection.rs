//! One connection's bytes. Output is rendered into `fresh`, waits in `held` for the commit that it follows, and leaves
//! through `wire`.

use super::login::Stage;
use crate::gateway::Via;
use crate::telnet::{Compressor, Telnet};
use bytes::BytesMut;
use mudlark_world::{Client, Id, Vitals};
use std::collections::VecDeque;
use std::net::IpAddr;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};
use tokio::io::{AsyncRead, AsyncWrite, DuplexStream, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::Sleep;

const READ_BYTES: usize = 4096;
/// A buffer that grew past this is given back once it is empty, since most connections need far less.
const KEPT_BYTES: usize = 2048;

pub enum Stream {
    Tcp(TcpStream),
    Guest(DuplexStream, Via),
}

pub struct Connection {
    pub stream: Stream,
    pub address: IpAddr,
    pub telnet: Telnet,
    pub stage: Stage,
    /// When the stage that must end in time began: logging in, or closing.
    pub since: Instant,
    pub last_line: Instant,
    pub wrong_passwords: u32,

    /// Read, but not looked at yet.
    pub unread: BytesMut,
    /// How many more lines may run at once, as of `last_line`.
    allowance: f32,
    knows_of_rate: bool,
    /// No line runs until then.
    rest: Option<Pin<Box<Sleep>>>,

    pub fresh: Vec<u8>,
    held: VecDeque<Held>,
    held_bytes: usize,
    pub wire: Vec<u8>,
    compressor: Option<Compressor>,
    /// Since when the peer has taken nothing of `wire`.
    pub stalled_since: Option<Instant>,
    pub has_lost_output: bool,
    pub is_broken: bool,

    /// Whether it is in the hub's list of those to flush, and in its list of those that wait for a commit.
    pub is_touched: bool,
    pub is_waiting: bool,
    pub needs_prompt: bool,
    pub sent_vitals: Option<Vitals>,
    pub waker: Waker,
    /// Its task has stopped taking lines for a reason that no socket event will end.
    pub is_parked: bool,
    /// Its last line edits the area files, and has not been answered yet.
    pub awaits_edit: bool,
}

struct Held {
    /// The batch that must be committed first.
    batch: u64,
    bytes: Vec<u8>,
    /// Whether compression starts or ends after these bytes.
    compress: Option<bool>,
}

impl Connection {
    pub fn new(stream: Stream, address: IpAddr, telnet: Telnet, fresh: Vec<u8>) -> Connection {
        let now = Instant::now();
        Connection {
            stream,
            address,
            telnet,
            stage: Stage::Name,
            since: now,
            last_line: now,
            wrong_passwords: 0,
            unread: BytesMut::new(),
            allowance: f32::MAX,
            knows_of_rate: false,
            rest: None,
            fresh,
            held: VecDeque::new(),
            held_bytes: 0,
            wire: Vec::new(),
            compressor: None,
            stalled_since: None,
            has_lost_output: false,
            is_broken: false,
            is_touched: false,
            is_waiting: false,
            needs_prompt: false,
            sent_vitals: None,
            waker: Waker::noop().clone(),
            is_parked: false,
            awaits_edit: false,
        }
    }

    pub fn player(&self) -> Option<Id> {
        self.stage.player()
    }

    pub fn client(&self) -> Client {
        let mut client = Client::default();
        client.gmcp = self.telnet.wants_gmcp("Core");
        (client.screen_reader, client.width, client.height) =
            (self.telnet.screen_reader(), self.telnet.width(), self.telnet.height());
        client
    }

    pub fn say(&mut self, text: &str) {
        self.telnet.text(text, &mut self.fresh);
    }

    pub fn ask(&mut self, question: &str, is_secret: bool) {
        self.telnet.hide_input(is_secret, &mut self.fresh);
        self.telnet.prompt(question, &mut self.fresh);
    }

    pub fn send_gmcp(&mut self, package: &str, json: &str) {
        if self.telnet.wants_gmcp(package) {
            self.telnet.gmcp(package, json, &mut self.fresh);
        }
    }

    /// Says something ahead of all that waits for a commit.
    pub fn say_at_once(&mut self, text: &str) {
        let mut bytes = Vec::new();
        self.telnet.text(text, &mut bytes);
        self.encode(&bytes);
        self.write();
    }

    pub fn queued_bytes(&self) -> usize {
        self.fresh.len() + self.held_bytes + self.wire.len()
    }

    pub fn is_holding(&self) -> bool {
        !self.held.is_empty()
    }

    /// Sends what is fresh, or holds it until `batch` is committed.
    pub fn dispatch(&mut self, batch: Option<u64>, compress: Option<bool>) {
        if batch.is_none() && self.held.is_empty() {
            let mut fresh = std::mem::take(&mut self.fresh);
            if self.wire.is_empty() && self.compressor.is_none() {
                std::mem::swap(&mut self.wire, &mut fresh);
            }
            self.encode(&fresh);
            fresh.clear();
            self.fresh = fresh;
            self.set_compression(compress);
            self.write();
        } else if !self.fresh.is_empty() || compress.is_some() {
            let batch = batch.max(self.held.back().map(|last| last.batch)).unwrap_or(0);
            self.held_bytes += self.fresh.len();
            match self.held.back_mut().filter(|last| last.batch == batch && last.compress.is_none()) {
                Some(last) => {
                    last.bytes.append(&mut self.fresh);
                    last.compress = compress;
                }
                None => self.held.push_back(Held { batch, bytes: std::mem::take(&mut self.fresh), compress }),
            }
        }
        if self.fresh.capacity() > KEPT_BYTES {
            self.fresh = Vec::new();
        }
    }

    /// Sends what waited for the batches up to `committed`.
    pub fn release(&mut self, committed: u64) {
        while let Some(held) = self.held.pop_front_if(|held| held.batch <= committed) {
            self.held_bytes -= held.bytes.len();
            self.encode(&held.bytes);
            self.set_compression(held.compress);
        }
        self.write();
    }

    pub fn set_compression(&mut self, wanted: Option<bool>) {
        match (wanted, self.compressor.take()) {
            (Some(true), None) => self.compressor = Some(Compressor::start(&mut self.wire)),
            (Some(false), Some(compressor)) => compressor.finish(&mut self.wire),
            (_, compressor) => self.compressor = compressor,
        }
    }

    /// Writes what the peer will take now. If it takes less, the connection's own task is woken when it will.
    pub fn write(&mut self) {
        let (mut context, mut written) = (Context::from_waker(&self.waker), 0);
        while written < self.wire.len() && !self.is_broken {
            let result = match &mut self.stream {
                Stream::Tcp(stream) => Pin::new(stream).poll_write(&mut context, &self.wire[written..]),
                Stream::Guest(stream, _) => Pin::new(stream).poll_write(&mut context, &self.wire[written..]),
            };
            match result {
                Poll::Ready(Ok(count @ 1..)) => written += count,
                Poll::Ready(_) => self.is_broken = true,
                Poll::Pending => break,
            }
        }
        self.wire.drain(..if self.is_broken { self.wire.len() } else { written });
        if self.wire.is_empty() {
            self.stalled_since = None;
            if self.wire.capacity() > KEPT_BYTES {
                self.wire = Vec::new();
            }
        } else if written > 0 || self.stalled_since.is_none() {
            self.stalled_since = Some(Instant::now());
        }
        if self.is_broken || (written > 0 && self.is_parked) {
            self.wake();
        }
    }

    pub fn wake(&mut self) {
        self.is_parked = false;
        self.waker.wake_by_ref();
    }

    pub fn wake_if_parked(&mut self) {
        if self.is_parked {
            self.wake();
        }
    }

    /// Reads into `unread`, and gives whether the peer is still there.
    pub fn poll_read(&mut self, context: &mut Context) -> Poll<bool> {
        let mut space = [std::mem::MaybeUninit::uninit(); READ_BYTES];
        let mut buffer = ReadBuf::uninit(&mut space);
        let result = std::task::ready!(match &mut self.stream {
            Stream::Tcp(stream) => Pin::new(stream).poll_read(context, &mut buffer),
            Stream::Guest(stream, _) => Pin::new(stream).poll_read(context, &mut buffer),
        });
        self.unread.extend_from_slice(buffer.filled());
        Poll::Ready(result.is_ok() && !buffer.filled().is_empty())
    }

    /// Counts a line against the rate, and makes the next one wait if that is used up.
    pub fn count_line(&mut self, per_second: u32, burst: u32) {
        let (now, rate) = (Instant::now(), per_second as f32);
        self.allowance =
            (self.allowance + now.duration_since(self.last_line).as_secs_f32() * rate).min(burst as f32) - 1.0;
        self.last_line = now;
        if per_second > 0 && self.allowance < 1.0 {
            self.rest_for(Duration::from_secs_f32((1.0 - self.allowance) / rate));
            if self.player().is_some() && !std::mem::replace(&mut self.knows_of_rate, true) {
                self.say(&format!("[Commands beyond {per_second} a second wait their turn.]"));
            }
        }
    }

    pub fn rest_for(&mut self, time: Duration) {
        self.rest = Some(Box::pin(tokio::time::sleep(time)));
    }

    pub fn poll_rested(&mut self, context: &mut Context) -> Poll<()> {
        std::task::ready!(self.rest.as_mut().map_or(Poll::Ready(()), |rest| rest.as_mut().poll(context)));
        self.rest = None;
        Poll::Ready(())
    }

    fn encode(&mut self, plain: &[u8]) {
        match &mut self.compressor {
            _ if plain.is_empty() => {}
            Some(compressor) => compressor.write(plain, &mut self.wire),
            None => self.wire.extend_from_slice(plain),
        }
    }
}
