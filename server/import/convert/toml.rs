//! Writes TOML as a builder would lay it out. It keeps to version 1.0, which every tool reads.

use std::fmt::{Display, Write};

#[derive(Default)]
pub struct Document {
    pub text: String,
}

/// An entry of a list, and what it is called.
pub struct Remarked {
    pub value: String,
    pub remark: String,
}

impl Document {
    pub fn header(&mut self, header: &str) {
        _ = writeln!(self.text, "{}{header}", if self.text.is_empty() { "" } else { "\n" });
    }

    pub fn remark(&mut self, remark: &str) {
        _ = writeln!(self.text, "# {remark}");
    }

    pub fn set(&mut self, key: &str, value: impl Display) {
        _ = writeln!(self.text, "{key} = {value}");
    }

    pub fn number(&mut self, key: &str, value: i64, default: i64) {
        if value != default {
            self.set(key, value);
        }
    }

    pub fn switch(&mut self, key: &str, is_on: bool) {
        if is_on {
            self.set(key, true);
        }
    }

    /// Empty text is left out.
    pub fn text(&mut self, key: &str, text: &str) {
        if !text.is_empty() {
            self.set(key, quoted(text));
        }
    }

    /// An empty list is left out.
    pub fn words(&mut self, key: &str, words: &[impl AsRef<str>]) {
        if !words.is_empty() {
            self.set(key, word_list(words));
        }
    }

    /// An empty list is left out.
    pub fn remarked(&mut self, key: &str, entries: &[Remarked]) {
        match entries {
            [] => {}
            [only] if !only.value.contains('\n') => self.set(key, format_args!("[{}] # {}", only.value, only.remark)),
            _ => self.set(key, remarked_list(entries, "")),
        }
    }
}

/// The text must have no control characters but tabs and line feeds.
pub fn quoted(text: &str) -> String {
    let needs_escapes = |quotes: &str| text.contains('\\') || text.contains(quotes);
    match text.contains('\n') {
        false if !needs_escapes("\"") => format!("\"{text}\""),
        false if !text.contains('\'') => format!("'{text}'"),
        false => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
        true if !needs_escapes("\"\"\"") => format!("\"\"\"\n{text}\n\"\"\""),
        true if !text.contains("'''") => format!("'''\n{text}\n'''"),
        true => format!("\"\"\"\n{}\n\"\"\"", text.replace('\\', "\\\\").replace("\"\"\"", "\"\"\\\"")),
    }
}

pub fn word_list(words: &[impl AsRef<str>]) -> String {
    format!("[{}]", words.iter().map(|word| quoted(word.as_ref())).collect::<Vec<_>>().join(", "))
}

/// Each pair is `key = value`.
pub fn inline_table(pairs: &[String]) -> String {
    format!("{{ {} }}", pairs.join(", "))
}

/// One entry a line. `title` is a remark on the list's first line.
pub fn remarked_list(entries: &[Remarked], title: &str) -> String {
    let remark = |text: &str| if text.is_empty() { String::new() } else { format!(" # {text}") };
    let line = |entry: &Remarked| format!("  {},{}\n", entry.value.replace('\n', "\n  "), remark(&entry.remark));
    format!("[{}\n{}]", remark(title), entries.iter().map(line).collect::<String>())
}
