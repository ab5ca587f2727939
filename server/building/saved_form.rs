//! Gives edited text the encoding, byte-order mark and line ends that its file had.

use anyhow::{Context, ensure};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

/// The text of a file, with LF line ends.
pub fn text_of(bytes: &[u8]) -> anyhow::Result<String> {
    Ok(mudlark_script::decode(bytes).map_err(anyhow::Error::msg)?.replace("\r\n", "\n").replace('\r', "\n"))
}

/// `text`, saved in the way that `old` was.
pub fn like(old: &[u8], text: &str) -> anyhow::Result<Vec<u8>> {
    let old_text = mudlark_script::decode(old).map_err(anyhow::Error::msg)?;
    let mark = &old[..encoding_rs::Encoding::for_bom(old).map_or(0, |(_, length)| length)];
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ];
    let encode = encodings.into_iter().find(|encode| encode(&old_text) == old[mark.len()..]);
    let text = with_line_ends_of(&old_text, text);
    let bytes = [mark, &encode.context("its encoding is not known: save it as UTF-8.")?(&text)].concat();
    ensure!(
        mudlark_script::decode(&bytes).is_ok_and(|read| read == text),
        "its encoding has no place for some of those letters: save it as UTF-8."
    );
    Ok(bytes)
}

/// A line that was there keeps its own end, and a new one gets the commonest.
fn with_line_ends_of(old: &str, text: &str) -> String {
    if !old.contains('\r') {
        return text.into();
    }
    let (mut ends, mut counts, mut rest) = (FxHashMap::<&str, VecDeque<usize>>::default(), [0; 3], old);
    const ENDS: [&str; 3] = ["\r\n", "\r", "\n"];
    while let Some(at) = rest.find(['\r', '\n']) {
        let kind = ENDS.iter().position(|end| rest[at..].starts_with(end)).unwrap_or(2);
        ends.entry(&rest[..at]).or_default().push_back(kind);
        counts[kind] += 1;
        rest = &rest[at + ENDS[kind].len()..];
    }
    let commonest = (0..3).rev().max_by_key(|&kind| counts[kind]).unwrap_or(0);
    let ended = text.split_inclusive('\n').flat_map(|line| match line.strip_suffix('\n') {
        Some(line) => [line, ENDS[ends.get_mut(line).and_then(VecDeque::pop_front).unwrap_or(commonest)]],
        None => [line, ""],
    });
    ended.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest::proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

        #[test]
        fn unchanged_text_gives_the_same_bytes(text in "ab[a-cé€ \r\n]{0,40}", form in 0..5) {
            let wide = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
            let old: Vec<u8> = match form {
                0 => text.clone().into(),
                1 => format!("\u{feff}{text}").into(),
                2 => wide().flat_map(u16::to_le_bytes).collect(),
                3 => wide().flat_map(u16::to_be_bytes).collect(),
                _ => encoding_rs::WINDOWS_1252.encode(&text).0.into(),
            };
            assert_eq!(like(&old, &text_of(&old).unwrap()).unwrap(), old);
        }
    }
}
