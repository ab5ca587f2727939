use mudlark_script::markup::{MENTION, MENTION_END, MENTION_NAME, NO_WRAP, Style};

use super::*;

fn rows(width: u16, marked: &str) -> Vec<String> {
    let preferences = Preferences { width: Some(width), color: Some(false), encoding: None };
    Peer::preferring(preferences).shown(marked).lines().map(String::from).collect()
}

#[test]
fn lines_break_between_words() {
    assert_eq!(rows(10, "aaaa bbbbb cc   ddddddd"), ["aaaa bbbbb", "cc", "ddddddd"]);
    assert_eq!(rows(10, "a   b\n\nc\n"), ["a   b", "", "c", ""]);
    assert_eq!(Peer::new().shown(&"word ".repeat(17)), format!("{}word\r\nword \r\n", "word ".repeat(15)));
}

#[test]
fn indentation_is_kept_on_every_row() {
    assert_eq!(rows(10, "  aaa bbb ccc"), ["  aaa bbb", "  ccc"]);
    assert_eq!(rows(20, "\ta\tb"), ["    a   b"]);
}

#[test]
fn wide_words_are_broken_by_display_columns() {
    assert_eq!(rows(10, "a bbbbbbbbbbbb"), ["a", "bbbbbbbbbb", "bb"]);
    assert_eq!(rows(11, &"漢".repeat(7)), ["漢".repeat(5), "漢".repeat(2)]);
    assert_eq!(rows(10, &"e\u{301}".repeat(11)), ["e\u{301}".repeat(10), "e\u{301}".into()]);
}

#[test]
fn an_emoji_of_several_characters_is_one_picture() {
    for emoji in ["❤\u{FE0F}", "👩\u{200D}🔬", "👋\u{1F3FD}"] {
        assert_eq!(rows(11, &emoji.repeat(6)), [emoji.repeat(5), emoji.into()]);
    }
}

#[test]
fn wrapping_can_be_off_for_a_line_or_a_player() {
    assert_eq!(
        rows(10, &format!("{NO_WRAP}Exits: north, east\naaaaaa bbbbbb")),
        ["Exits: north, east", "aaaaaa", "bbbbbb"]
    );
    assert_eq!(rows(0, &"long ".repeat(100)).len(), 1);
}

#[test]
fn markup_takes_no_columns_and_controls_are_dropped() {
    let ann = Style::Red.paint(format!("{MENTION}12345{MENTION_NAME}Ann{MENTION_END}"));
    assert_eq!(rows(10, &format!("{ann} waves\x07\r\x1b\u{9b}\u{202E}.")), ["Ann waves."]);
}

#[test]
fn colour_fits_the_client_and_never_leaks() {
    let orange = |types: &[&str]| Peer::announcing(types).shown(&format!("{}x", Style::Orange.marker()));
    assert_eq!(orange(&[]), "\x1b[33mx\x1b[0m\r\n");
    assert_eq!(orange(&["xterm-256color"]), "\x1b[38;5;208mx\x1b[0m\r\n");
    assert_eq!(orange(&["a", "b", "MTTS 269"]), "\x1b[38;2;255;150;50mx\x1b[0m\r\n");
    for colorless in ["dumb", "MTTS 4", "MTTS 333"] {
        assert_eq!(orange(&[colorless]), "x\r\n");
    }
}

#[test]
fn preferences_override_what_was_negotiated() {
    let mut peer = Peer::announcing(&["MTTS 64"]);
    peer.send(&subnegotiation(NAWS, [0, 40, 0, 24]));
    assert_eq!(peer.shown(&Style::Red.paint("é")), "e\r\n");
    peer.telnet.prefer(Preferences { color: Some(true), width: Some(100), encoding: Some(Encoding::Utf8) });
    assert_eq!(peer.shown(&Style::Red.paint("é")), "\x1b[31mé\x1b[0m\r\n");
    assert_eq!(peer.telnet.width(), Some(100));
}

#[test]
fn narrow_encodings_get_the_nearest_characters() {
    let encoded = |encoding| {
        Peer::preferring(Preferences { encoding: Some(encoding), ..Preferences::default() })
            .written(|telnet, out| telnet.text("“Café”—it’s ÿ… Łe\u{301}", out))
    };
    assert_eq!(encoded(Encoding::Ascii), b"\"Cafe\"--it's y... Le\r\n");
    assert_eq!(encoded(Encoding::Latin1), b"\"Caf\xe9\"--it's \xff\xff... Le\r\n");
}

#[test]
fn prompts_are_marked_as_the_peer_understands() {
    let prompt_after = |bytes: &[u8]| {
        let mut peer = Peer::new();
        peer.send(bytes);
        peer.written(|telnet, out| telnet.prompt("> ", out))
    };
    assert_eq!(prompt_after(b"look\n"), b"> ");
    assert_eq!(prompt_after(&[IAC, DONT, EOR]), b"> \xff\xf9");
    assert_eq!(prompt_after(&[IAC, DO, EOR]), b"> \xff\xef");
}

#[test]
fn the_first_prompt_is_marked_once_the_client_agrees() {
    let mut peer = Peer::new();
    peer.written(|telnet, out| telnet.prompt("Name: ", out));
    assert_eq!(peer.reply_to(&[IAC, DO, EOR]), [IAC, END_OF_RECORD]);
}

#[test]
fn text_leaves_a_prompt_unless_the_client_has_echoed_a_line_end() {
    for (hidden, typed, expected) in [(false, "", "\r\nhi\r\n"), (false, "x\n", "hi\r\n"), (true, "x\n", "\r\nhi\r\n")]
    {
        let mut peer = Peer::new();
        peer.telnet.hide_input(hidden, &mut peer.out);
        peer.telnet.prompt("> ", &mut peer.out);
        peer.send(typed.as_bytes());
        assert_eq!(peer.shown("hi"), expected);
        assert_eq!(peer.shown("hi"), "hi\r\n");
    }
}
