//! From what a builder types to a TOML value. The key decides, so text needs no quotes and can be nothing but text.

use anyhow::{Context, anyhow};
use toml_edit::{Array, InlineTable, Value};

/// The keys to which `add` adds a line.
pub const PROSE: [&str; 4] = ["description", "text", "credits", "line"];
const TEXTS: [&str; 6] = ["name", "door", "script", "attack", "liquid", "class"];
const LISTS: [&str; 14] = [
    "keywords",
    "flags",
    "effects",
    "wear",
    "spells",
    "extras",
    "mobs",
    "objects",
    "equipment",
    "inventory",
    "contents",
    "sells",
    "buys",
    "rooms",
];
const LINE_LENGTH: usize = 110;

pub fn for_key(key: &str, typed: &str) -> anyhow::Result<Value> {
    if PROSE.contains(&key) || TEXTS.contains(&key) {
        Ok(typed.into())
    } else if LISTS.contains(&key) {
        entries(key, typed).map(|entries| Array::from_iter(entries).into())
    } else {
        single(typed)
    }
}

/// Entries for the list under `key`: words, or TOML.
pub fn entries(key: &str, typed: &str) -> anyhow::Result<Vec<Value>> {
    if typed.starts_with(['[', '{']) {
        let entries = match single(typed)? {
            Value::Array(entries) => entries.into_iter().collect(),
            table => vec![table],
        };
        return Ok(entries.into_iter().map(undecorated).collect());
    }
    let words = |text: &str, is_gap: fn(char) -> bool| -> Vec<String> {
        text.split(is_gap).map(|word| word.trim().to_string()).filter(|word| !word.is_empty()).collect()
    };
    let is_gap = |c: char| c == ',' || c.is_whitespace();
    match key {
        "extras" => {
            let (keywords, text) = typed.split_once(':').context("An extra is KEYWORDS: TEXT.")?;
            let keywords = Value::from(Array::from_iter(words(keywords, is_gap)));
            Ok(vec![InlineTable::from_iter([("keywords", keywords), ("text", text.trim().into())]).into()])
        }
        "keywords" => Ok(words(typed, is_gap).into_iter().map(Value::from).collect()),
        "spells" => Ok(words(typed, |c| c == ',').into_iter().map(Value::from).collect()),
        _ => words(typed, is_gap).iter().map(|word| single(word)).collect(),
    }
}

/// Long text is folded over several lines of the file, which does not change it.
pub fn folded(text: &str) -> Value {
    if text.len() <= LINE_LENGTH - 10 && !text.contains('\n') {
        return text.into();
    }
    let (mut written, mut column) = (String::from("\"\"\"\n"), 0);
    for word in text.replace('\\', "\\\\").replace("\"\"", "\"\\\"").split_inclusive([' ', '\n']) {
        if column > 0 && column + word.len() > LINE_LENGTH && !word.starts_with(char::is_whitespace) {
            written.push_str("\\\n");
            column = 0;
        }
        written.push_str(word);
        column = if word.ends_with('\n') { 0 } else { column + word.len() };
    }
    let value = (written + "\"\"\"").parse::<Value>().ok();
    value.filter(|value| value.as_str() == Some(text)).unwrap_or_else(|| text.into())
}

fn single(typed: &str) -> anyhow::Result<Value> {
    match typed.parse::<Value>() {
        Ok(value) if !value.is_datetime() => Ok(undecorated(value)),
        Err(error) if typed.starts_with(['[', '{']) => Err(anyhow!("That is not TOML: {}.", error.message())),
        _ => Ok(match typed {
            "yes" | "on" => true.into(),
            "no" | "off" => false.into(),
            _ => typed.into(),
        }),
    }
}

fn undecorated(mut value: Value) -> Value {
    value.decor_mut().clear();
    value
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest::proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

        #[test]
        fn text_stays_text(text in r#"([a-z]{1,30}|[ \n\t"'\\#=\[\]{}é]|""")*"#) {
            for value in [folded(&text), for_key("name", &text).unwrap()] {
                let document: toml_edit::DocumentMut = format!("key = {value}\n").parse().unwrap();
                assert_eq!((document.len(), document["key"].as_str()), (1, Some(text.as_str())));
            }
        }

        #[test]
        fn anything_typed_is_one_value_or_a_refusal(key in "level|flags|extras|spells", typed in r##"[a1 ,:="#\[\]{}]{0,12}"##) {
            if let Ok(value) = for_key(&key, &typed) {
                assert_eq!(format!("key = {value}\n").parse::<toml_edit::DocumentMut>().unwrap().len(), 1);
            }
        }
    }
}
