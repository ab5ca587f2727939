//! The examples that built-ins and diagnostic codes carry are true.

use crate::cases::ending;
use crate::support::{self, DIALECT, Game};
use mudlark_script::{EXPLANATIONS, Limits, Options, decode};

#[test]
fn every_example_gives_its_result() {
    for (_, signature) in DIALECT.signatures().filter(|(group, _)| *group != "Game") {
        let instance = support::instance(signature.example, &Options::statements(&[]));
        let end = ending(Game::default().evaluate(&support::machine(Limits::default()), &instance));
        let printed = end.filter(|end| end != "stopped").unwrap_or_default();
        assert_eq!(Some(printed.as_str()), signature.result, "{}", signature.example);
        assert!(signature.example.contains(signature.name()), "{}", signature.usage);
    }
}

#[test]
fn every_explanation_shows_its_code_and_mends_it() {
    let codes = |text: &str| -> Vec<&str> {
        let compiled = support::compile_text(text, &Limits::default(), &Options::default());
        compiled.diagnostics.iter().filter_map(|found| found.code).collect()
    };
    for explanation in EXPLANATIONS.iter().filter(|explanation| !explanation.wrong.is_empty()) {
        assert_eq!(codes(explanation.wrong), [explanation.code], "{}", explanation.wrong);
        assert_eq!(codes(explanation.right), [""; 0], "{}", explanation.right);
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "log 'café'\r\nlog \"a\r\nb\"\rlog \\\r\n  €";
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let saved = [
        text.as_bytes().to_vec(),
        [b"\xef\xbb\xbf", text.as_bytes()].concat(),
        [b"\xff\xfe", &little[..]].concat(),
        [b"\xfe\xff", &big[..]].concat(),
        little,
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
    ];
    for bytes in saved {
        assert_eq!(crate::cases::outcome(&decode(&bytes).unwrap(), ""), "café | a\\nb | €");
    }
    assert!(decode(b"\xff\xfe\0\0l\0\0\0").unwrap_err().contains("UTF-32"));
    assert!(decode(b"log\0\0\0").unwrap_err().contains("NUL"));
}
