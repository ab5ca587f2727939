//! Shops, with lists that are closed by -1 or, before version 3.0, have fixed lengths.

use super::Head;
use super::cursor::{Cursor, Line, Parsed, number, split_number};

/// By number. A shop may name the types that it buys.
#[rustfmt::skip]
const TYPE_NAMES: [&str; 24] = [
    "UNDEFINED", "LIGHT", "SCROLL", "WAND", "STAFF", "WEAPON", "FURNITURE", "MISSILE", "TREASURE", "ARMOR", "POTION",
    "WORN", "OTHER", "TRASH", "TRAP", "CONTAINER", "NOTE", "LIQ CONTAINER", "KEY", "FOOD", "MONEY", "PEN", "BOAT",
    "FOUNTAIN",
];
const OTHER_TYPE_NAMES: [(i64, &str); 4] = [(6, "FIRE WEAPON"), (17, "DRINKCON"), (14, "FREE2"), (7, "FREE")];

pub struct Shop<'a> {
    pub head: Head<'a>,
    pub products: Vec<i64>,
    /// What a price is multiplied by when a player buys, and when one sells.
    pub charges: f64,
    pub pays: f64,
    /// Object types, each with the keywords that narrow it.
    pub buys: Vec<(i64, &'a str)>,
    pub has_messages: bool,
    pub flags: i64,
    pub keeper: i64,
    pub refuses: i64,
    pub rooms: Vec<i64>,
    /// Two pairs of the first and the last hour of opening.
    pub hours: [i64; 4],
}

/// A file's header should tell the layout, but is often lost. Only one layout can fit a record, so both are tried.
pub fn read<'a>(cursor: &mut Cursor<'a>, head: Head<'a>) -> Parsed<'a, Shop<'a>> {
    let start = *cursor;
    read_layout(cursor, head, false).or_else(|mistake| {
        *cursor = start;
        read_layout(cursor, head, true)
            .map_err(|other| if other.place.line > mistake.place.line { other } else { mistake })
    })
}

fn read_layout<'a>(cursor: &mut Cursor<'a>, head: Head<'a>, is_old: bool) -> Parsed<'a, Shop<'a>> {
    let vnum = |line: Line| number(line.text).filter(|_| !line.text.contains('.'));
    let products = list(cursor, is_old.then_some(5), "a product's vnum or -1", vnum)?;
    let (charges, pays) = (multiplier(cursor)?, multiplier(cursor)?);
    let mut buys = list(cursor, is_old.then_some(5), "a type of object or -1", bought_type)?;
    buys.retain(|&(type_number, _)| !is_old || type_number > 0);
    if let Some(line) = cursor.peek().filter(|line| line.text.parse::<i64>().is_ok()) {
        return Err(line.is_not("the first of seven messages"));
    }
    let mut has_messages = false;
    for _ in 0..7 {
        has_messages |= !cursor.string("one of the seven messages")?.trim().is_empty();
    }
    let mut single = |expected| cursor.numbers(expected).map(|[number]| number);
    let (_, flags) = (single("the keeper's temper")?, single("the shop's flags")?);
    let (keeper, refuses) = (single("the keeper's vnum")?, single("whom the shop refuses")?);
    let rooms = list(cursor, is_old.then_some(1), "a room's vnum or -1", vnum)?;
    let mut hours = [0; 4];
    for hour in &mut hours {
        [*hour] = cursor.numbers("an hour of opening or closing")?;
    }
    Ok(Shop { head, products, charges, pays, buys, has_messages, flags, keeper, refuses, rooms, hours })
}

fn list<'a, T>(
    cursor: &mut Cursor<'a>,
    fixed_length: Option<usize>,
    expected: &str,
    entry: impl Fn(Line<'a>) -> Option<T>,
) -> Parsed<'a, Vec<T>> {
    let mut entries = Vec::new();
    for _ in 0..fixed_length.unwrap_or(usize::MAX) {
        let line = cursor.line(expected)?;
        match number(line.text) {
            Some(..0) if fixed_length.is_none() => break,
            Some(..0) => {}
            _ => entries.push(entry(line).ok_or_else(|| line.is_not(expected))?),
        }
    }
    Ok(entries)
}

fn multiplier<'a>(cursor: &mut Cursor<'a>) -> Parsed<'a, f64> {
    const EXPECTED: &str = "a price multiplier such as 1.15";
    let line = cursor.line(EXPECTED)?;
    let parsed = line.words()[0].replace(',', ".").parse::<f64>().ok();
    parsed.filter(|factor| factor.is_finite() && *factor >= 0.0).ok_or_else(|| line.is_not(EXPECTED))
}

fn bought_type(line: Line<'_>) -> Option<(i64, &str)> {
    let text = line.text.split(';').next().unwrap_or("");
    let by_name = || {
        (0..).zip(TYPE_NAMES).chain(OTHER_TYPE_NAMES).find_map(|(type_number, name)| {
            let (start, rest) = text.split_at_checked(name.len())?;
            start.eq_ignore_ascii_case(name).then_some((type_number, rest))
        })
    };
    split_number(text).or_else(by_name).map(|(type_number, keywords)| (type_number, keywords.trim()))
}
