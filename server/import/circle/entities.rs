//! Rooms, mobs and objects.

use super::cursor::{Cursor, Line, Parsed, flags, number, split_number};
use super::triggers::{self, Attachment};
use super::{Dialect, Head};
use crate::import::report::Place;

pub struct Room<'a> {
    pub head: Head<'a>,
    pub dialect: Dialect,
    pub name: &'a str,
    pub description: &'a str,
    pub flags: u128,
    pub sector: i64,
    pub exits: Vec<Exit<'a>>,
    pub extras: Vec<Extra<'a>>,
    pub triggers: Vec<Attachment<'a>>,
}

pub struct Exit<'a> {
    pub place: Place<'a>,
    pub direction: i64,
    pub description: &'a str,
    pub keywords: &'a str,
    pub door_kind: i64,
    pub key: i64,
    pub to: i64,
}

pub struct Extra<'a> {
    pub place: Place<'a>,
    pub keywords: &'a str,
    pub text: &'a str,
}

pub struct Mob<'a> {
    pub head: Head<'a>,
    pub dialect: Dialect,
    pub keywords: &'a str,
    pub name: &'a str,
    pub line: &'a str,
    pub description: &'a str,
    pub actions: u128,
    /// At tbaMUD's bits, whatever the dialect.
    pub affects: u128,
    pub alignment: i64,
    pub level: i64,
    pub thac0: i64,
    pub armor_class: i64,
    pub hit_points: Dice,
    pub damage: Dice,
    pub gold: i64,
    pub experience: i64,
    pub load_position: i64,
    pub default_position: i64,
    pub sex: i64,
    /// The `Key: value` lines of an `E` mob.
    pub abilities: Vec<(&'a str, &'a str)>,
    pub triggers: Vec<Attachment<'a>>,
}

#[derive(Clone, Copy)]
pub struct Dice {
    pub count: i64,
    pub sides: i64,
    pub bonus: i64,
}

pub struct Object<'a> {
    pub head: Head<'a>,
    pub dialect: Dialect,
    pub keywords: &'a str,
    pub name: &'a str,
    pub line: &'a str,
    pub action_text: &'a str,
    pub type_number: i64,
    pub flags: u128,
    pub wear: u128,
    /// At tbaMUD's bits, whatever the dialect.
    pub affects: u128,
    pub values: [i64; 4],
    pub weight: i64,
    pub cost: i64,
    pub rent: i64,
    pub level: i64,
    pub timer: i64,
    pub extras: Vec<Extra<'a>>,
    /// Each a location and an amount.
    pub applies: Vec<[i64; 2]>,
    pub triggers: Vec<Attachment<'a>>,
}

pub fn read_room<'a>(cursor: &mut Cursor<'a>, head: Head<'a>) -> Parsed<'a, Room<'a>> {
    const NUMBERS: &str = "the zone, flags and sector";
    const BLOCK: &str = "`D` and a direction, `E` or `S`";
    let (name, description) = (cursor.string("the name")?, cursor.string("the description")?);
    let line = cursor.line(NUMBERS)?;
    let words = line.words();
    let number_at = |index: usize| words.get(index).and_then(|word| number(word));
    let (dialect, flags, sector) = match (number_at(0), number_at(2), number_at(5)) {
        (Some(_), _, Some(sector)) => (Dialect::Tba, flags(&words[1..5]), sector),
        (Some(_), Some(sector), None) => (Dialect::Circle, flags(&words[1..2]), sector),
        _ => return Err(line.is_not(NUMBERS)),
    };
    let (mut exits, mut extras, mut attached) = (Vec::new(), Vec::new(), Vec::new());
    loop {
        let line = cursor.line("the room's `S`")?;
        match (line.words()[0], line.arguments().numbers().first()) {
            ("S", _) => break,
            ("E", _) => extras.push(read_extra(cursor, line)?),
            ("T", Some(&trigger)) => attached.push(Attachment { place: line.place, trigger }),
            (word, Some(&direction)) if word.starts_with('D') => exits.push(read_exit(cursor, line, direction)?),
            _ => return Err(line.is_not(BLOCK)),
        }
    }
    attached.extend(triggers::read_attachments(cursor));
    Ok(Room { head, dialect, name, description, flags, sector, exits, extras, triggers: attached })
}

pub fn read_mob<'a>(cursor: &mut Cursor<'a>, head: Head<'a>) -> Parsed<'a, Mob<'a>> {
    const FLAGS: &str = "the flags, the alignment and `S` or `E`";
    const COMBAT: &str = "the level, THAC0, armour class and two dice such as 2d6+3";
    let [keywords, name, line, description] = read_strings(cursor, "the description")?;
    let flags_line = cursor.line(FLAGS)?;
    let words = flags_line.words();
    let is_type_letter = |index: usize| words.get(index).is_some_and(|word| matches!(*word, "S" | "s" | "E" | "e"));
    let (dialect, width, actions, affects) = match (is_type_letter(9), is_type_letter(3)) {
        (true, _) => (Dialect::Tba, 10, flags(&words[..4]), flags(&words[4..8])),
        (_, true) => (Dialect::Circle, 4, flags(&words[..1]), flags(&words[1..2]) << 1),
        _ => return Err(flags_line.is_not(FLAGS)),
    };
    let alignment = number(words[width - 2]).ok_or_else(|| flags_line.is_not(FLAGS))?;
    let combat = cursor.line(COMBAT)?;
    let dice_at = |index: usize| combat.words().get(index).and_then(|word| dice(word));
    let (Some(&[level, thac0, armor_class]), Some(hit_points), Some(damage)) =
        (combat.numbers().first_chunk(), dice_at(3), dice_at(4))
    else {
        return Err(combat.is_not(COMBAT));
    };
    let [gold, experience] = cursor.numbers("the gold and experience")?;
    let [load_position, default_position, sex] = cursor.numbers("two positions and the sex")?;
    let abilities = if words[width - 1].eq_ignore_ascii_case("E") { read_abilities(cursor)? } else { Vec::new() };
    Ok(Mob {
        head,
        dialect,
        keywords,
        name,
        line,
        description,
        actions,
        affects,
        alignment,
        level,
        thac0,
        armor_class,
        hit_points,
        damage,
        gold,
        experience,
        load_position,
        default_position,
        sex,
        abilities,
        triggers: triggers::read_attachments(cursor),
    })
}

pub fn read_object<'a>(cursor: &mut Cursor<'a>, head: Head<'a>) -> Parsed<'a, Object<'a>> {
    const FLAGS: &str = "the type and flags";
    const WEIGHT: &str = "the weight, cost and rent";
    let [keywords, name, line, action_text] = read_strings(cursor, "the action text")?;
    let flags_line = cursor.line(FLAGS)?;
    let words = flags_line.words();
    let (dialect, extra_flags, wear, affects) = match words.len() {
        13.. => (Dialect::Tba, flags(&words[1..5]), flags(&words[5..9]), flags(&words[9..13])),
        3 | 4 => (Dialect::Circle, flags(&words[1..2]), flags(&words[2..3]), flags(&words[3..]) << 1),
        _ => return Err(flags_line.is_not(FLAGS)),
    };
    let type_number = number(words[0]).ok_or_else(|| flags_line.is_not(FLAGS))?;
    let values = cursor.numbers("four values")?;
    let weight_line = cursor.line(WEIGHT)?;
    let numbers = weight_line.numbers();
    let &[weight, cost, rent] = numbers.first_chunk().ok_or_else(|| weight_line.is_not(WEIGHT))?;
    let [level, timer] = [3, 4].map(|index| numbers.get(index).copied().unwrap_or(0));
    let (mut extras, mut applies, mut triggers) = (Vec::new(), Vec::new(), Vec::new());
    while let Some(line) = cursor.next_line_if(|line| !line.text.starts_with(['#', '$'])) {
        match (line.words()[0], line.arguments().numbers().first()) {
            ("E", _) => extras.push(read_extra(cursor, line)?),
            ("A", _) => applies.push(cursor.numbers("a location and an amount")?),
            ("T", Some(&trigger)) => triggers.push(Attachment { place: line.place, trigger }),
            _ => return Err(line.is_not("`E`, `A`, `T` or the next object")),
        }
    }
    Ok(Object {
        head,
        dialect,
        keywords,
        name,
        line,
        action_text,
        type_number,
        flags: extra_flags,
        wear,
        affects,
        values,
        weight,
        cost,
        rent,
        level,
        timer,
        extras,
        applies,
        triggers,
    })
}

fn read_exit<'a>(cursor: &mut Cursor<'a>, line: Line<'a>, direction: i64) -> Parsed<'a, Exit<'a>> {
    let (description, keywords) = (cursor.string("the exit's description")?, cursor.string("the door's keywords")?);
    let [door_kind, key, to] = cursor.numbers("the kind of door, its key and where it leads")?;
    Ok(Exit { place: line.place, direction, description, keywords, door_kind, key, to })
}

fn read_extra<'a>(cursor: &mut Cursor<'a>, line: Line<'a>) -> Parsed<'a, Extra<'a>> {
    let keywords = cursor.string("the extra description's keywords")?;
    Ok(Extra { place: line.place, keywords, text: cursor.string("the extra description")? })
}

fn read_strings<'a>(cursor: &mut Cursor<'a>, last: &str) -> Parsed<'a, [&'a str; 4]> {
    let (keywords, name) = (cursor.string("the keywords")?, cursor.string("the name")?);
    Ok([keywords, name, cursor.string("the line for the room")?, cursor.string(last)?])
}

fn read_abilities<'a>(cursor: &mut Cursor<'a>) -> Parsed<'a, Vec<(&'a str, &'a str)>> {
    const END: &str = "the `E` that ends the mob";
    let mut abilities = Vec::new();
    loop {
        match cursor.line(END)? {
            line if line.text == "E" => return Ok(abilities),
            line if line.text.starts_with(['#', '$']) => return Err(line.is_not(END)),
            line => {
                let (key, value) = line.text.split_once(':').unwrap_or((line.text, ""));
                abilities.push((key.trim(), value.trim()));
            }
        }
    }
}

fn dice(word: &str) -> Option<Dice> {
    let (count, rest) = split_number(word)?;
    let (sides, rest) = split_number(rest.strip_prefix(['d', 'D'])?)?;
    let bonus = if rest.is_empty() { 0 } else { number(rest.strip_prefix('+').unwrap_or(rest))? };
    Some(Dice { count, sides, bonus })
}
