//! Turns the bytes that a peer sent into text that is safe to show to anyone.

use std::iter::Peekable;
use std::str::Chars;

use mudlark_script::markup;

pub const BACKSPACE: u8 = 0x08;

/// Decodes a line, applies its erasures, and drops controls, escape sequences and markup.
pub fn clean_line(bytes: Vec<u8>) -> String {
    let text = String::from_utf8(bytes)
        .unwrap_or_else(|error| encoding_rs::WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned());
    if text.bytes().all(is_printable_ascii) {
        return text;
    }
    let mut clean = String::with_capacity(text.len());
    let mut rest = text.chars().peekable();
    while let Some(character) = rest.next() {
        match character {
            '\u{08}' | '\u{7F}' => drop(clean.pop()),
            '\t' => clean.push(' '),
            '\u{1B}' => skip_escape_sequence(&mut rest),
            '\u{9B}' => skip_control_sequence(&mut rest),
            _ if is_unprintable(character) => {}
            _ => clean.push(character),
        }
    }
    clean
}

pub fn is_printable_ascii(byte: u8) -> bool {
    matches!(byte, b' '..=b'~')
}

/// Controls, markup, and the characters that reorder or break the text around them.
pub fn is_unprintable(character: char) -> bool {
    character.is_control()
        || markup::is_marker(character)
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

/// Skips what follows ESC, by the grammar of ECMA-48.
fn skip_escape_sequence(rest: &mut Peekable<Chars>) {
    match rest.next_if(|next| matches!(next, ' '..='~')) {
        // Arrow and function keys send `ESC O` in a terminal's application mode.
        Some('[' | 'O') => skip_control_sequence(rest),
        Some(']' | 'P' | 'X' | '^' | '_') => {
            // The terminator `ESC \` is left for the caller, as a sequence of its own.
            while rest.next_if(|next| !matches!(next, '\u{07}' | '\u{1B}' | '\u{9C}')).is_some() {}
        }
        Some(' '..='/') => {
            while rest.next_if(|next| matches!(next, ' '..='/')).is_some() {}
            rest.next_if(|next| matches!(next, '0'..='~'));
        }
        _ => {}
    }
}

fn skip_control_sequence(rest: &mut Peekable<Chars>) {
    while rest.next_if(|next| matches!(next, ' '..='?')).is_some() {}
    rest.next_if(|next| matches!(next, '@'..='~'));
}
