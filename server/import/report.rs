//! What came over, and each thing that did not.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

/// How many notes of each grave topic the terminal shows.
const MOST_SHOWN: usize = 5;

#[derive(Default)]
pub struct Report {
    counts: Vec<String>,
    notes: BTreeMap<Topic, Vec<Note>>,
}

/// A line of one of the world's files.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    pub file: &'a str,
    /// 0 for the file as a whole.
    pub line: usize,
}

/// The gravest come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Unreadable,
    Duplicate,
    Missing,
    Mended,
    Unlisted,
    Trigger,
    Attachment,
    Quest,
    Behaviour,
    Reset,
    Shop,
    Spell,
    Text,
    Flag,
    Number,
    Approximated,
}

struct Note {
    file: String,
    line: usize,
    text: String,
}

impl Report {
    pub fn note(&mut self, topic: Topic, place: Place, text: impl Display) {
        // Notes quote the files, which must not be able to steer a terminal.
        let printable = |text: &str| text.replace(char::is_control, " ");
        let note = Note { file: printable(place.file), line: place.line, text: printable(&text.to_string()) };
        self.notes.entry(topic).or_default().push(note);
    }

    /// Records how many of something came over.
    pub fn count(&mut self, number: usize, noun: &str) {
        self.counts.push(format!("{number} {noun}{}", if number == 1 { "" } else { "s" }));
    }

    /// Each record or file that could not be read, after a line break; empty if there is none.
    pub fn unreadable(&self) -> String {
        self.notes.get(&Topic::Unreadable).into_iter().flatten().map(|note| format!("\n  {note}")).collect()
    }

    pub fn summary(&self) -> String {
        self.overview(MOST_SHOWN)
    }

    pub fn in_full(&self) -> String {
        let mut text = self.overview(0);
        text += "\n\nThe areas keep the licence that they came with.\n";
        for (topic, notes) in &self.notes {
            let mut notes: Vec<&Note> = notes.iter().collect();
            notes.sort_by_key(|note| (note.file.split('/').next(), note.file.len(), &note.file, note.line));
            _ = write!(text, "\n## {}\n\n", topic.title());
            notes.iter().for_each(|note| _ = writeln!(text, "{note}"));
        }
        text
    }

    fn overview(&self, most_shown: usize) -> String {
        let mut text = format!("Imported {}.", self.counts.join(", "));
        text += if self.notes.is_empty() { "\nNothing was left out or changed." } else { "\n\nLeft out or changed:" };
        for (topic, notes) in &self.notes {
            _ = write!(text, "\n{:>7}  {}", notes.len(), topic.title());
            let shown = if *topic <= Topic::Mended { most_shown } else { 0 };
            notes.iter().take(shown).for_each(|note| _ = write!(text, "\n           {note}"));
        }
        text
    }
}

impl Topic {
    fn title(self) -> &'static str {
        match self {
            Topic::Unreadable => "Skipped, because it could not be read",
            Topic::Duplicate => "Skipped, because its vnum was used before",
            Topic::Missing => "References to what does not exist",
            Topic::Mended => "Faults that were mended",
            Topic::Unlisted => "Files that no index lists, and records after a `$`",
            Topic::Trigger => "DG triggers, kept in triggers/ but not translated",
            Topic::Attachment => "Owners of DG triggers",
            Topic::Quest => "Quests",
            Topic::Behaviour => "Mobs whose behaviour was C code",
            Topic::Reset => "Reset commands",
            Topic::Shop => "Shops' messages and habits",
            Topic::Spell => "Spells that the game lacks",
            Topic::Text => "Text and colour codes",
            Topic::Flag => "Flags that have no mechanic here",
            Topic::Number => "Numbers that have no mechanic here",
            Topic::Approximated => "Turned into the nearest thing",
        }
    }
}

impl Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.line == 0 { f.write_str(self.file) } else { write!(f, "{}:{}", self.file, self.line) }
    }
}

impl Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", Place { file: &self.file, line: self.line }, self.text)
    }
}
