//! Reads CircleMUD 3.x and tbaMUD world files into records that still hold the files' own numbers.

mod cursor;
mod entities;
mod folder;
mod shops;
mod triggers;
mod zones;

pub use entities::{Dice, Exit, Extra, Mob, Object, Room};
pub use folder::{Kind, WorldFile, read_folder};
pub use shops::Shop;
pub use triggers::{Attachment, Trigger};
pub use zones::{Action, Reset, Zone};

use super::report::{Place, Report, Topic};
use cursor::{Cursor, Mistake, Parsed};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fmt::{self, Display};

/// A record number from here up, with no record after it, is an old way to end a file.
const END_NUMBER: i64 = 99_999;

#[derive(Default)]
pub struct Records<'a> {
    pub zones: Vec<Zone<'a>>,
    pub rooms: BTreeMap<i64, Room<'a>>,
    pub mobs: BTreeMap<i64, Mob<'a>>,
    pub objects: BTreeMap<i64, Object<'a>>,
    pub shops: Vec<Shop<'a>>,
    pub triggers: BTreeMap<i64, Trigger<'a>>,
}

/// What a record is and where it starts. It prints as "room 3001".
#[derive(Clone, Copy)]
pub struct Head<'a> {
    pub noun: &'static str,
    pub vnum: i64,
    pub place: Place<'a>,
}

/// Told for each record, by the width of its flags.
#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Circle,
    Tba,
}

impl<'a> Records<'a> {
    pub fn read(&mut self, file: &'a WorldFile, report: &mut Report) {
        match file.kind {
            Kind::Zone => {
                keep_all(&mut self.zones, records(file, "zone", report, zones::read), |zone| zone.head, report)
            }
            Kind::Shop => {
                keep_all(&mut self.shops, records(file, "shop", report, shops::read), |shop| shop.head, report)
            }
            Kind::Room => {
                let rooms = records(file, "room", report, entities::read_room);
                keep_first(&mut self.rooms, rooms, |room| room.head, report);
            }
            Kind::Mob => {
                let mobs = records(file, "mob", report, entities::read_mob);
                keep_first(&mut self.mobs, mobs, |mob| mob.head, report);
            }
            Kind::Object => {
                let objects = records(file, "object", report, entities::read_object);
                keep_first(&mut self.objects, objects, |object| object.head, report);
            }
            Kind::Trigger => {
                let triggers = records(file, "trigger", report, triggers::read);
                keep_first(&mut self.triggers, triggers, |trigger| trigger.head, report);
            }
            Kind::Quest => {
                for (head, name) in records(file, "quest", report, triggers::read_quest) {
                    report.note(Topic::Quest, head.place, format!("{head} ({name}) is left out"));
                }
            }
        }
    }
}

impl Head<'_> {
    pub fn note(&self, report: &mut Report, topic: Topic, text: impl Display) {
        self.note_at(self.place, report, topic, text);
    }

    pub fn note_at(&self, place: Place, report: &mut Report, topic: Topic, text: impl Display) {
        report.note(topic, place, format_args!("{self}: {text}"));
    }
}

impl Display for Head<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.noun, self.vnum)
    }
}

type RecordReader<'a, T> = fn(&mut Cursor<'a>, Head<'a>) -> Parsed<'a, T>;

/// Every record of a file that can be read. After one that cannot, reading goes on at the next `#` and number below
/// its head, since a string that lacks its `~` will have run on into the records after it.
fn records<'a, T>(file: &'a WorldFile, noun: &'static str, report: &mut Report, read: RecordReader<'a, T>) -> Vec<T> {
    let (mut cursor, mut found) = (Cursor::new(file), Vec::new());
    if file.kind == Kind::Shop {
        while cursor.next_line_if(|line| !line.text.starts_with(['#', '$'])).is_some() {}
    }
    while let Some(line) = cursor.next_line() {
        let is_last = || cursor.peek().is_none_or(|next| matches!(next.text, "$" | "$~"));
        if line.is_end_of_file() || line.record_number().is_some_and(|vnum| vnum >= END_NUMBER && is_last()) {
            if let Some(late) = std::iter::from_fn(|| cursor.next_line()).find(|line| line.record_number().is_some()) {
                let text = format!("line {} ends the file, so what is from here on was not read", line.place.line);
                report.note(Topic::Unlisted, late.place, text);
            }
            return found;
        }
        let vnum = line.record_number().filter(|vnum| (0..=i32::MAX.into()).contains(vnum));
        let head = vnum.map(|vnum| Head { noun, vnum, place: line.place });
        let record = head.ok_or_else(|| line.is_not("`#` and a vnum"));
        match record.and_then(|head| read_forgivingly(&mut cursor, head, report, read)) {
            Ok(record) => found.push(record),
            Err(Mistake { place, cause }) => {
                while cursor.next_line_if(|line| line.record_number().is_none()).is_some() {}
                let subject = head.map_or("text outside any record".into(), |head| head.to_string());
                let lines = format!("lines {} to {}", line.place.line, cursor.place().line);
                report.note(Topic::Unreadable, place, format!("{subject} ({lines}): {cause}"));
                if cursor.peek().is_none() {
                    return found;
                }
            }
        }
    }
    if !found.is_empty() {
        report.note(Topic::Mended, cursor.place(), "the file does not end with `$`; see that it is whole");
    }
    found
}

/// Moves the cursor only if the record can be read.
fn read_forgivingly<'a, T>(
    cursor: &mut Cursor<'a>,
    head: Head<'a>,
    report: &mut Report,
    read: RecordReader<'a, T>,
) -> Parsed<'a, T> {
    let mut attempt = *cursor;
    let record = read(&mut attempt, head).or_else(|mistake| {
        attempt = *cursor;
        attempt.forgives_spaces = true;
        let record = read(&mut attempt, head).map_err(|_| mistake)?;
        head.note(report, Topic::Mended, "a `~` has spaces after it, and was taken to end its string");
        Ok(record)
    })?;
    attempt.forgives_spaces = false;
    *cursor = attempt;
    Ok(record)
}

/// Nothing refers to a zone or a shop by its number, so two of one number can both stay.
fn keep_all<'a, T>(known: &mut Vec<T>, records: Vec<T>, head_of: fn(&T) -> Head<'a>, report: &mut Report) {
    let mut firsts: BTreeMap<i64, Place> =
        known.iter().rev().map(head_of).map(|head| (head.vnum, head.place)).collect();
    for head in records.iter().map(head_of) {
        match firsts.entry(head.vnum) {
            Entry::Vacant(entry) => _ = entry.insert(head.place),
            Entry::Occupied(first) => {
                head.note(report, Topic::Duplicate, format!("both it and the one at {} are kept", first.get()))
            }
        }
    }
    known.extend(records);
}

fn keep_first<'a, T>(known: &mut BTreeMap<i64, T>, records: Vec<T>, head_of: fn(&T) -> Head<'a>, report: &mut Report) {
    for record in records {
        let head = head_of(&record);
        match known.entry(head.vnum) {
            Entry::Vacant(entry) => _ = entry.insert(record),
            Entry::Occupied(first) => {
                head.note(report, Topic::Duplicate, format!("the one at {} is kept", head_of(first.get()).place));
            }
        }
    }
}
