//! What writing any room, mob or object takes: its text, flags and numbers, with a note for whatever is lost.

use super::colors::{self, Converted};
use super::tables::{self, Bit};
use super::toml::Document;
use super::trigger_path;
use crate::import::circle::{Attachment, Dialect, Dice, Extra, Head, Records};
use crate::import::report::{Place, Report, Topic};
use std::fmt::Display;
use std::ops::RangeInclusive;

/// The most that an area file takes for gold, weight and the like.
pub const MOST: i64 = 1_000_000_000;
const ARTICLES: [&str; 3] = ["a", "an", "the"];

/// One record on its way into an area file.
pub struct Entry<'a> {
    pub head: Head<'a>,
    pub dialect: Dialect,
    pub records: &'a Records<'a>,
    pub out: &'a mut Document,
    pub report: &'a mut Report,
}

/// An extra description, converted.
pub struct Detail {
    pub keywords: Vec<String>,
    pub text: String,
}

impl Entry<'_> {
    pub fn note(&mut self, topic: Topic, text: impl Display) {
        self.head.note(self.report, topic, text);
    }

    pub fn note_at(&mut self, place: Place, topic: Topic, text: impl Display) {
        self.head.note_at(place, self.report, topic, text);
    }

    /// Says nothing if the list is empty.
    pub fn note_list(&mut self, topic: Topic, items: &[String]) {
        if !items.is_empty() {
            self.note(topic, items.join(", "));
        }
    }

    /// Starts the entry's table, with a remark for each trigger that it had.
    pub fn begin<'t>(&mut self, triggers: impl IntoIterator<Item = &'t Attachment<'t>>) {
        self.out.header(&format!("[[{}]]", self.head.noun));
        self.out.set("vnum", self.head.vnum);
        for &Attachment { place, trigger: vnum } in triggers {
            let remark = match self.records.triggers.get(&vnum) {
                Some(trigger) => {
                    let is_meant =
                        tables::entry(&["mob", "object", "room"], trigger.owner_kind) == Some(self.head.noun);
                    let doubt = if is_meant { "" } else { ", though it is for another kind of owner" };
                    let name = plain_line(trigger.name, Dialect::Tba);
                    format!("DG trigger {vnum} ({name}) was attached{doubt}: see {}", trigger_path(vnum))
                }
                None => format!("DG trigger {vnum} was attached, but the world did not hold its source"),
            };
            self.out.remark(&remark);
            self.note_at(place, Topic::Attachment, remark);
        }
    }

    /// Keeps its lines and their indents, since some text is maps.
    pub fn prose(&mut self, text: &str) -> String {
        let converted = self.convert(text);
        let lines: Vec<&str> = converted.marked.lines().map(str::trim_end).collect();
        if converted.plain.trim().is_empty() { String::new() } else { lines.join("\n").trim_matches('\n').into() }
    }

    /// Writes the name, on one line and never empty.
    pub fn name(&mut self, text: &str) {
        let converted = self.convert(text);
        let mut name = one_line(&converted.marked);
        if converted.plain.trim().is_empty() {
            name = self.head.to_string();
            self.note(Topic::Mended, "it has no name, and is called by its vnum");
        }
        // The name of a mob or an object stands in the middle of sentences.
        let article = name.split_once(' ').map(|(first, _)| first.to_ascii_lowercase());
        if let Some(article) = article.filter(|first| self.head.noun != "room" && ARTICLES.contains(&first.as_str())) {
            name.replace_range(..article.len(), &article);
        }
        self.out.text("name", &name);
    }

    /// Writes the keywords, which come from the name if there are none, and returns them.
    pub fn keywords(&mut self, keywords: &str, name: &str) -> Vec<String> {
        let mut words = self.words(keywords);
        if words.is_empty() {
            words = self.words(name);
            words.retain(|word| !ARTICLES.contains(&word.as_str()));
            words.extend(words.is_empty().then(|| self.head.noun.into()));
            self.note(Topic::Mended, format!("it has no keywords, and answers to: {}", words.join(" ")));
        }
        self.out.words("keywords", &words);
        words
    }

    /// In lower case, each once.
    pub fn words(&mut self, text: &str) -> Vec<String> {
        let (plain, mut seen) = (self.convert(text).plain.to_lowercase(), rustc_hash::FxHashSet::default());
        plain.split_whitespace().filter(|word| seen.insert(*word)).map(String::from).collect()
    }

    /// The last comes first, as it was searched first.
    pub fn details(&mut self, extras: &[Extra]) -> Vec<Detail> {
        let mut details = Vec::new();
        for extra in extras.iter().rev() {
            let detail = Detail { keywords: self.words(extra.keywords), text: self.prose(extra.text) };
            if detail.keywords.is_empty() || detail.text.is_empty() {
                self.note_at(extra.place, Topic::Text, "an extra description without keywords or text is left out");
            } else {
                details.push(detail);
            }
        }
        details
    }

    pub fn write_details(&mut self, details: &[Detail]) {
        for detail in details {
            self.out.header(&format!("[[{}.extras]]", self.head.noun));
            self.out.words("keywords", &detail.keywords);
            self.out.text("text", &detail.text);
        }
    }

    pub fn flags(&mut self, bits: u128, table: &[Bit]) -> Vec<&'static str> {
        let (mapped, lacking) = tables::sort_bits(bits, table);
        self.note_list(Topic::Flag, &lacking);
        mapped
    }

    /// An unknown number gives the table's first entry.
    pub fn choice(&mut self, what: &str, table: &[&'static str], number: i64) -> &'static str {
        tables::entry(table, number).unwrap_or_else(|| {
            self.note(Topic::Mended, format!("{what} {number} is unknown, and became `{}`", table[0]));
            table[0]
        })
    }

    /// Writes a choice, unless it is the table's first entry.
    pub fn write_choice(&mut self, key: &str, table: &[&'static str], number: i64) {
        let name = self.choice(key, table, number);
        self.out.text(key, if name == table[0] { "" } else { name });
    }

    pub fn within(&mut self, what: &str, number: i64, range: RangeInclusive<i64>) -> i64 {
        let held = number.clamp(*range.start(), *range.end());
        if held != number {
            self.note(Topic::Mended, format!("{what} {number} is out of range, and became {held}"));
        }
        held
    }

    pub fn number(&mut self, key: &str, number: i64, range: RangeInclusive<i64>, default: i64) {
        let number = self.within(key, number, range);
        self.out.number(key, number, default);
    }

    pub fn dice(&mut self, key: &str, dice: Dice) {
        let count = self.within("the number of dice", dice.count, 0..=30_000);
        let sides = self.within("the number of sides", dice.sides, 0..=30_000);
        let is_fixed = count == 0 || sides == 0;
        match self.within(key, dice.bonus, if is_fixed { 0..=MOST } else { -MOST..=MOST }) {
            bonus if is_fixed => self.out.set(key, bonus),
            0 => self.out.text(key, &format!("{count}d{sides}")),
            bonus => self.out.text(key, &format!("{count}d{sides}{bonus:+}")),
        }
    }

    /// The key of a door or a lid, if it has one that exists.
    pub fn key(&mut self, place: Place, vnum: i64) -> Option<i64> {
        if is_none(vnum) {
            return None;
        }
        let exists = self.records.objects.contains_key(&vnum);
        if !exists {
            self.note_at(place, Topic::Missing, format!("there is no object {vnum}, so a lock has no key"));
        }
        exists.then_some(vnum)
    }

    fn convert(&mut self, text: &str) -> Converted {
        let converted = colors::convert(text, self.dialect);
        if !converted.dropped.is_empty() {
            self.note(Topic::Text, format!("codes left out: {}", converted.dropped.join(" ")));
        }
        converted
    }
}

/// Whether a key or a destination is one of the ways to write "none".
pub fn is_none(vnum: i64) -> bool {
    vnum <= 0 || vnum == 65_535
}

/// For remarks and file names.
pub fn plain_line(text: &str, dialect: Dialect) -> String {
    one_line(&colors::convert(text, dialect).plain)
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
