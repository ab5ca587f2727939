//! Any bytes from a peer: every split gives the same events and replies, and every line is clean text.

#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../server/telnet/mod.rs"]
mod telnet;

use mudlark_script::markup;
use telnet::{Input, Limits, Telnet};

fn receive(bytes: &[u8], chunk: usize) -> (Vec<Input>, Vec<u8>) {
    let (mut inputs, mut out) = (Vec::new(), Vec::new());
    let mut telnet = Telnet::open(Limits { line_bytes: 200, subnegotiation_bytes: 100 }, &mut out);
    for chunk in bytes.chunks(chunk) {
        let mut unread = chunk.into();
        while let Some(input) = telnet.receive(&mut unread, &mut out) {
            if let Input::Line(line) = &input {
                assert!(!line.contains(|c: char| c.is_control() || markup::is_marker(c)), "{line:?}");
                telnet.text(line, &mut out);
            }
            inputs.push(input);
        }
    }
    telnet.prompt(&String::from_utf8_lossy(bytes), &mut out);
    (inputs, out)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&chunk, bytes)) = bytes.split_first() else { return };
    assert_eq!(receive(bytes, usize::from(chunk % 16) + 1), receive(bytes, bytes.len().max(1)));
});
