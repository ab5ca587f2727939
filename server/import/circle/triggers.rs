//! DG triggers and quests, read only far enough to name them and find their ends.

use super::Head;
use super::cursor::{Cursor, Parsed};
use crate::import::report::Place;

pub struct Trigger<'a> {
    pub head: Head<'a>,
    pub name: &'a str,
    /// 0 for mobs, 1 for objects, 2 for rooms.
    pub owner_kind: i64,
    /// The record as it stands in its file, below its head.
    pub source: &'a str,
}

#[derive(Clone, Copy)]
pub struct Attachment<'a> {
    pub place: Place<'a>,
    pub trigger: i64,
}

pub fn read<'a>(cursor: &mut Cursor<'a>, head: Head<'a>) -> Parsed<'a, Trigger<'a>> {
    let start = *cursor;
    let name = cursor.string("the name")?;
    let [owner_kind] = cursor.numbers("the kind of owner and the events")?;
    cursor.string("the argument")?;
    cursor.string("the commands")?;
    Ok(Trigger { head, name, owner_kind, source: cursor.text_since(start) })
}

pub fn read_attachments<'a>(cursor: &mut Cursor<'a>) -> Vec<Attachment<'a>> {
    let next = || {
        let line = cursor.next_line_if(|line| line.text.starts_with('T') && !line.arguments().numbers().is_empty())?;
        Some(Attachment { place: line.place, trigger: *line.arguments().numbers().first()? })
    };
    std::iter::from_fn(next).collect()
}

/// Gives its name.
pub fn read_quest<'a>(cursor: &mut Cursor<'a>, head: Head<'a>) -> Parsed<'a, (Head<'a>, &'a str)> {
    const END: &str = "the quest's `S`";
    let name = cursor.string("the name")?;
    for _ in 0..4 {
        cursor.string("one of the quest's texts")?;
    }
    loop {
        match cursor.line(END)? {
            line if line.text == "S" => return Ok((head, name)),
            line if line.numbers().is_empty() => return Err(line.is_not(END)),
            _ => {}
        }
    }
}
