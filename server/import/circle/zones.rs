//! Zones and their reset commands.

use super::cursor::{Cursor, Line, Parsed, flags, number};
use super::{Dialect, Head};
use crate::import::report::Place;
use std::ops::RangeInclusive;

pub struct Zone<'a> {
    pub head: Head<'a>,
    pub dialect: Dialect,
    pub builders: &'a str,
    pub name: &'a str,
    pub vnums: RangeInclusive<i64>,
    pub reset_minutes: i64,
    /// 0 is never, 1 when no player is inside, 2 always.
    pub reset_mode: i64,
    pub flags: u128,
    /// The lowest and highest; -1 where there is none.
    pub levels: [i64; 2],
    pub resets: Vec<Reset<'a>>,
}

pub struct Reset<'a> {
    pub place: Place<'a>,
    pub text: &'a str,
    /// It runs only if the last command did something.
    pub is_conditional: bool,
    /// `None` if the line cannot be read.
    pub action: Option<Action>,
}

#[derive(Clone, Copy)]
pub enum Action {
    Mob { mob: i64, limit: i64, room: i64 },
    Object { object: i64, limit: i64, room: i64 },
    Give { object: i64, limit: i64 },
    Equip { object: i64, limit: i64, slot: i64 },
    Put { object: i64, limit: i64, container: i64 },
    Door { room: i64, direction: i64, state: i64 },
    Remove { room: i64, object: i64 },
    Trigger { owner_kind: i64, trigger: i64, room: i64 },
    Variable,
}

pub fn read<'a>(cursor: &mut Cursor<'a>, head: Head<'a>) -> Parsed<'a, Zone<'a>> {
    const NUMBERS: &str = "the first and last vnum, the minutes between resets and the reset mode";
    let until_tilde = |line: Line<'a>| line.text.split('~').next().unwrap_or("");
    let first = until_tilde(cursor.line("the name")?);
    let second = cursor.next_line_if(|line| line.text.contains('~') || line.numbers().is_empty()).map(until_tilde);
    let (dialect, builders, name) = second.map_or((Dialect::Circle, "", first), |name| (Dialect::Tba, first, name));
    let line = cursor.line(NUMBERS)?;
    let (vnums, reset_minutes, reset_mode) = match line.numbers()[..] {
        [first, last, minutes, mode, ..] => (first..=last, minutes, mode),
        // Before 3.1 a zone gave only its last vnum.
        [last, minutes, mode] => (head.vnum * 100..=last, minutes, mode),
        _ => return Err(line.is_not(NUMBERS)),
    };
    let words = line.words();
    let flags = words.get(4..8).map_or(0, flags);
    let levels = [8, 9].map(|index| words.get(index).and_then(|word| number(word)).unwrap_or(-1));
    let mut resets = Vec::new();
    while let Some(line) = cursor.next_line_if(|line| !line.is_end_of_file() && line.record_number().is_none()) {
        match line.words()[0] {
            "S" => break,
            word if word.starts_with('*') => {}
            _ => resets.push(reset(line)),
        }
    }
    Ok(Zone { head, dialect, builders, name, vnums, reset_minutes, reset_mode, flags, levels, resets })
}

fn reset(line: Line) -> Reset {
    let numbers = line.arguments().numbers();
    let action = match (line.text.chars().next(), numbers.get(1..).unwrap_or(&[])) {
        (Some('M'), &[mob, limit, room, ..]) => Some(Action::Mob { mob, limit, room }),
        (Some('O'), &[object, limit, room, ..]) => Some(Action::Object { object, limit, room }),
        (Some('G'), &[object, limit, ..]) => Some(Action::Give { object, limit }),
        (Some('E'), &[object, limit, slot, ..]) => Some(Action::Equip { object, limit, slot }),
        (Some('P'), &[object, limit, container, ..]) => Some(Action::Put { object, limit, container }),
        (Some('D'), &[room, direction, state, ..]) => Some(Action::Door { room, direction, state }),
        (Some('R'), &[room, object, ..]) => Some(Action::Remove { room, object }),
        (Some('T'), &[owner_kind, trigger, ref rest @ ..]) => {
            Some(Action::Trigger { owner_kind, trigger, room: rest.first().copied().unwrap_or(-1) })
        }
        (Some('V'), [_, ..]) => Some(Action::Variable),
        _ => None,
    };
    Reset { place: line.place, text: line.text, is_conditional: numbers.first().is_some_and(|&flag| flag != 0), action }
}
