use super::*;

fn typed(bytes: &[u8]) -> Vec<Input> {
    Peer::new().send(&[bytes, b"\r\n"].concat())
}

#[test]
fn every_line_ending_ends_one_line() {
    assert_eq!(Peer::new().send(b"a\r\nb\r\0c\nd\re\r\r\n\n"), ["a", "b", "c", "d", "e", "", ""].map(line));
}

#[test]
fn a_line_ends_at_its_carriage_return_and_the_line_feed_may_come_later() {
    let mut peer = Peer::new();
    assert_eq!(peer.send(b"bob\r"), [line("bob")]);
    assert_eq!(peer.send(b"\nlook\n"), [line("look")]);
}

#[test]
fn erasing_takes_whole_characters() {
    assert_eq!(typed("\x08looké\x08漢\x7f".as_bytes()), [line("look")]);
    assert_eq!(typed(&["lookя".as_bytes(), &[IAC, ERASE_CHARACTER]].concat()), [line("look")]);
    assert_eq!(typed(b"lookx\x1b[D\x08"), [line("look")]);
    assert_eq!(typed(b"oops\xff\xf8look"), [line("look")]);
}

#[test]
fn escapes_controls_and_markup_are_dropped() {
    let escapes = ["\x1b[2J", "\x1b[38;5;1m", "\x1bOA", "\x1b(B", "\x1bc", "\u{9b}2J", "\x1b]0;t\x07", "\x1bPq\x1b\\"];
    let singles = ["\0", "\x07", "\u{85}", "\u{FDD2}", "\u{FDE8}", "\u{202E}", "\u{2066}", "\u{2028}", "\u{FEFF}"];
    for noise in escapes.iter().chain(&singles) {
        assert_eq!(typed(format!("a{noise}b\tc").as_bytes()), [line("ab c")], "{noise:?}");
    }
}

#[test]
fn an_unfinished_escape_ends_with_its_line() {
    assert_eq!(typed(b"a\x1b]0;title\nlook"), [line("a"), line("look")]);
}

#[test]
fn invalid_utf8_is_read_as_windows_1252() {
    assert_eq!(typed(b"\x93caf\xe9\x94 \xff\xff\x81"), [line("“café” ÿ")]);
}

#[test]
fn a_long_line_is_reported_once_and_discarded() {
    let longest = "x".repeat(LIMITS.line_bytes);
    assert_eq!(typed(longest.as_bytes()), [line(&longest)]);
    let mut peer = Peer::new();
    assert_eq!(peer.send(format!("{longest}x").as_bytes()), [Input::LineTooLong]);
    assert_eq!(peer.send(format!("{longest}{longest}quit\r\nlook\r\n").as_bytes()), [line("look")]);
}

#[test]
fn a_long_subnegotiation_is_reported_once_and_discarded() {
    let flood = subnegotiation(GMCP, "quit\r\n".repeat(100));
    assert_eq!(typed(&[b"lo", &flood[..], b"ok"].concat()), [Input::SubnegotiationTooLong, line("look")]);
}

#[test]
fn a_command_ends_an_unfinished_subnegotiation() {
    assert_eq!(typed(&[IAC, SB, NAWS, 0, IAC, DO, MSSP, b'l']), [Input::WantsMssp, line("l")]);
}

#[test]
fn a_state_with_missing_and_unknown_fields_is_read() {
    let json = r#"{"framer": {"line": {"bytes": [108]}}, "terminal": {"width": 50}, "from_a_later_version": 1}"#;
    let mut peer = Peer { telnet: serde_json::from_str(json).unwrap(), out: Vec::new() };
    assert_eq!(peer.send(b"ook\n"), [line("look")]);
    assert_eq!(peer.telnet.width(), Some(50));
}

#[test]
fn a_connection_is_small() {
    assert!(size_of::<Telnet>() <= 384, "{}", size_of::<Telnet>());
}
