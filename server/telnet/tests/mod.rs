mod compression;
mod input;
mod options;
mod output;
mod properties;

use bytes::BytesMut;
use proptest::test_runner::{Config, RngSeed};

use super::codes::option::*;
use super::codes::*;
use super::*;

const LIMITS: Limits = Limits { line_bytes: 64, subnegotiation_bytes: 128 };

/// A connection whose opening offers have been sent.
struct Peer {
    telnet: Telnet,
    out: Vec<u8>,
}

impl Peer {
    fn new() -> Peer {
        Peer { telnet: Telnet::open(LIMITS, &mut Vec::new()), out: Vec::new() }
    }

    fn preferring(preferences: Preferences) -> Peer {
        let mut peer = Peer::new();
        peer.telnet.prefer(preferences);
        peer
    }

    fn announcing(types: &[&str]) -> Peer {
        let mut peer = Peer::new();
        peer.send(&[IAC, WILL, TTYPE]);
        for kind in types {
            peer.send(&subnegotiation(TTYPE, format!("\0{kind}")));
        }
        peer
    }

    fn send(&mut self, bytes: &[u8]) -> Vec<Input> {
        let mut buffer = BytesMut::from(bytes);
        let inputs = std::iter::from_fn(|| self.telnet.receive(&mut buffer, &mut self.out)).collect();
        assert!(buffer.is_empty());
        inputs
    }

    fn reply_to(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.out.clear();
        self.send(bytes);
        std::mem::take(&mut self.out)
    }

    fn written(&mut self, write: impl FnOnce(&mut Telnet, &mut Vec<u8>)) -> Vec<u8> {
        let mut out = Vec::new();
        write(&mut self.telnet, &mut out);
        out
    }

    fn shown(&mut self, marked: &str) -> String {
        String::from_utf8(self.written(|telnet, out| telnet.text(marked, out))).unwrap()
    }

    fn restart(&mut self) {
        self.telnet = serde_json::from_str(&serde_json::to_string(&self.telnet).unwrap()).unwrap();
    }
}

fn subnegotiation(option: u8, payload: impl AsRef<[u8]>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_subnegotiation(option, &[payload.as_ref()], &mut bytes);
    bytes
}

fn line(text: &str) -> Input {
    Input::Line(text.into())
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(854), failure_persistence: None, ..Config::default() }
}
