//! Reads the protocol's frames. `lsp_server`'s own reader stops at the first bad one, and trusts any length.

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{BufRead, Read, Write};

const LONGEST_HEADER: u64 = 4096;
const LONGEST_BODY: u64 = 32 << 20;

/// A frame that is no message, and the id that it seems to have.
pub struct Malformed {
    id: Value,
    code: ErrorCode,
    why: String,
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let length = read_headers(input)?;
    let unreadable = |why: String| Malformed { id: Value::Null, code: ErrorCode::ParseError, why };
    if length > LONGEST_BODY {
        // If the length is true, the search for the next header passes over the body.
        return Some(Err(unreadable(format!("a message may have {LONGEST_BODY} bytes"))));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    let value = serde_json::from_slice::<Value>(&body).map_err(|why| unreadable(format!("this is not JSON: {why}")));
    Some(value.and_then(|value| {
        let id = value.get("id").filter(|id| id.is_string() || id.is_number()).cloned().unwrap_or_default();
        let message = serde_json::from_value(value).ok();
        let message = message.filter(|message| id.is_null() || !matches!(message, Message::Notification(_)));
        message.ok_or(Malformed { id, code: ErrorCode::InvalidRequest, why: "this is no JSON-RPC message".into() })
    }))
}

/// An editor that has gone is noticed at the end of the input.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut std::io::stdout().lock());
}

impl Malformed {
    pub fn answer(self) {
        let error = json!({ "code": self.code as i32, "message": self.why });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        let mut stdout = std::io::stdout().lock();
        let _ = write!(stdout, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| stdout.flush());
    }
}

/// Passes over whatever comes before a length and the blank line after it.
fn read_headers(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if line.trim().is_empty() && length.is_some() {
            return length;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_message_is_found_after_any_noise(noise in prop::collection::vec(any::<u8>(), 0..200), body: Vec<u8>) {
            let frame = |body: &[u8]| [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
            let bytes = [noise, frame(&body), frame(br#"{"method":"exit"}"#)].concat();
            let mut input = &bytes[..];
            let messages: Vec<_> = std::iter::from_fn(|| read(&mut input)).collect();
            prop_assert!(matches!(&messages[..], [Err(_), Ok(Message::Notification(last))] if last.method == "exit"));
        }
    }
}
