use mudlark_script::markup::{MENTION, MENTION_END, MENTION_NAME, Style};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use unicode_width::UnicodeWidthChar;

use super::*;

/// Mostly well-formed telnet, with noise between and inside it.
fn traffic() -> impl Strategy<Value = Vec<u8>> {
    let option = || select(vec![BINARY, ECHO, 6, TTYPE, EOR, NAWS, CHARSET, MSSP, MCCP2, GMCP, IAC]);
    let payloads = vec!["\0xterm", "\0MTTS 77", "\0(\0\x18", "\x01;UTF-8", "Core.Ping", "Core.Supports.Add [\"A 1\"]"];
    let texts =
        vec!["\r", "\n", "\0", "look", "я漢", "\x08", "\x1b[", "\x1b]", "\u{FDD3}", "a long stretch of plain words"];
    let piece = prop_oneof![
        vec(any::<u8>(), 1..5),
        (239..=IAC).prop_map(|command| vec![IAC, command]),
        (WILL..=DONT, option()).prop_map(|(verb, option)| vec![IAC, verb, option]),
        (option(), select(payloads)).prop_map(|(option, payload)| subnegotiation(option, payload)),
        (option(), vec(any::<u8>(), 0..140)).prop_map(|(option, payload)| subnegotiation(option, payload)),
        select(texts).prop_map(|text| text.repeat(2).into_bytes()),
        Just(b"\r\n".to_vec()),
    ];
    vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

fn marked_text() -> impl Strategy<Value = String> {
    let piece = prop_oneof![
        4 => "[a-z]{1,14}",
        4 => " {1,12}",
        1 => "[漢яéÿ—\u{301}\t\n]{1,6}",
        1 => select(Style::ALL).prop_map(|style| style.marker().to_string()),
        1 => Just(format!("{MENTION}7{MENTION_NAME}the rat{MENTION_END}")),
    ];
    vec(piece, 0..40).prop_map(|pieces| pieces.concat())
}

fn without_colour(shown: &str) -> String {
    let mut pieces = shown.split('\x1b');
    let first = pieces.next().unwrap().to_string();
    pieces.fold(first, |text, piece| text + piece.split_once('m').unwrap().1)
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn splits_and_restarts_change_nothing(bytes in traffic(), packet_size in 1..20usize, restart_at in 0..40usize) {
        let (mut whole, mut split) = (Peer::new(), Peer::new());
        let mut inputs = Vec::new();
        for (index, packet) in bytes.chunks(packet_size).enumerate() {
            if index == restart_at {
                split.restart();
            }
            inputs.extend(split.send(packet));
        }
        prop_assert_eq!(whole.send(&bytes), inputs);
        prop_assert_eq!(whole.out, split.out);
        prop_assert_eq!(format!("{:?}", whole.telnet), format!("{:?}", split.telnet));
    }

    #[test]
    fn lines_are_clean_and_replies_are_bounded(bytes in traffic()) {
        let mut peer = Peer::new();
        for input in peer.send(&bytes) {
            if let Input::Line(text) = input {
                prop_assert!(!text.contains(|c: char| c.is_control() || markup::is_marker(c)), "{text:?}");
                prop_assert!(text.chars().count() <= LIMITS.line_bytes);
            }
        }
        prop_assert!(peer.out.len() <= 4 * bytes.len() + 32);
    }

    #[test]
    fn negotiation_with_a_client_that_acknowledges_everything_settles(start in vec((WILL..=DONT, any::<u8>()), 0..30)) {
        let mut peer = Peer::new();
        let mut sent: Vec<u8> = start.into_iter().flat_map(|(verb, option)| [IAC, verb, option]).collect();
        for _ in 0..3 {
            let mut replies = BytesMut::from(&peer.reply_to(&sent)[..]);
            let mut framer = Framer::default();
            sent.clear();
            while let Some(frame) = framer.decode(&mut replies).unwrap() {
                if let Frame::Negotiation { verb, option } = frame {
                    sent.extend([IAC, if verb < DO { verb + 2 } else { verb - 2 }, option]);
                }
            }
        }
        prop_assert_eq!(sent, b"");
    }

    #[test]
    fn wrapped_text_fits_and_loses_only_spaces(marked in marked_text(), width in 10..50u16) {
        let shown = Peer::preferring(Preferences { width: Some(width), ..Preferences::default() }).shown(&marked);
        let text = without_colour(&shown);
        for row in text.split("\r\n") {
            prop_assert!(row.chars().map(|c| c.width().unwrap()).sum::<usize>() <= width.into(), "{row:?}");
        }
        let letters = |text: &str| text.replace(char::is_whitespace, "");
        prop_assert_eq!(letters(&text), letters(&markup::plain(&marked)));
        prop_assert!(shown.rfind('\x1b').is_none_or(|last| shown[last..].starts_with("\x1b[0m")));
    }

    #[test]
    fn no_text_becomes_a_command_or_a_control(
        characters in vec(prop_oneof![any::<char>(), prop::char::range('\0', 'ÿ'), prop::char::range('\u{FDD0}', '\u{FDEF}')], 0..60),
        encoding in select(vec![Encoding::Utf8, Encoding::Latin1, Encoding::Ascii]),
    ) {
        let mut peer = Peer::preferring(Preferences { color: Some(false), width: Some(10), encoding: Some(encoding) });
        let bytes = peer.written(|telnet, out| telnet.text(&String::from_iter(characters), out));
        let text: String = match encoding {
            Encoding::Utf8 => String::from_utf8(bytes).unwrap(),
            _ => bytes.iter().map(|&byte| char::from(byte)).collect::<String>().replace("ÿÿ", "y"),
        };
        prop_assert!(!text.replace("\r\n", "").contains(|c: char| c.is_control() || markup::is_marker(c)));
        prop_assert!(encoding != Encoding::Ascii || text.is_ascii());
        prop_assert!(encoding == Encoding::Utf8 || !text.contains('ÿ'));
    }
}
