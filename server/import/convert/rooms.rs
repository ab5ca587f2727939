//! Rooms and their exits.

use super::entry::{Entry, is_none};
use super::resets::{DoorState, Placements};
use super::tables::{self, DIRECTIONS, ROOM_FLAGS, TERRAINS};
use super::toml::{inline_table, quoted, word_list};
use crate::import::circle::{Exit, Records, Room};
use crate::import::report::Topic;
use std::collections::BTreeMap;

pub fn write(mut entry: Entry, room: &Room, placements: &Placements) {
    entry.begin(room.triggers.iter().chain(placements.triggers_of(room.head)));
    entry.name(room.name);
    let description = entry.prose(room.description);
    entry.out.text("description", &description);
    entry.write_choice("terrain", &TERRAINS, room.sector);
    let flags = entry.flags(room.flags, ROOM_FLAGS);
    entry.out.words("flags", &flags);
    write_exits(&mut entry, room, placements);
    placements.write(room.head.vnum, entry.out);
    let details = entry.details(&room.extras);
    entry.write_details(&details);
}

pub fn destination(records: &Records, exit: &Exit) -> Option<i64> {
    Some(exit.to).filter(|to| !is_none(*to) && records.rooms.contains_key(to))
}

fn has_door(exit: &Exit) -> bool {
    (1..=4).contains(&exit.door_kind)
}

fn write_exits(entry: &mut Entry, room: &Room, placements: &Placements) {
    let mut by_direction = BTreeMap::new();
    for exit in &room.exits {
        let Some(name) = tables::entry(&DIRECTIONS, exit.direction) else {
            entry.note_at(exit.place, Topic::Missing, format!("there is no direction {}", exit.direction));
            continue;
        };
        if let Some((_, earlier)) = by_direction.insert(exit.direction, (name, exit)) {
            entry.note_at(earlier.place, Topic::Mended, format!("a later exit {name} replaces this one"));
        }
    }
    let pair = |(name, exit): (&str, &Exit)| {
        let state = placements.door(room.head.vnum, exit.direction);
        Some(format!("{name} = {}", exit_value(entry, name, exit, state)?))
    };
    let pairs: Vec<String> = by_direction.into_values().filter_map(pair).collect();
    if pairs.iter().any(|pair| pair.contains('{')) {
        pairs.iter().for_each(|pair| entry.out.text.extend(["exits.", pair, "\n"]));
    } else if !pairs.is_empty() {
        entry.out.set("exits", inline_table(&pairs));
    }
}

fn exit_value(entry: &mut Entry, name: &str, exit: &Exit, state: DoorState) -> Option<String> {
    let (to, description) = (destination(entry.records, exit), entry.prose(exit.description));
    let mut pairs: Vec<String> = to.iter().map(|to| format!("to = {to}")).collect();
    let outcome = if description.is_empty() { "it is left out" } else { "it can only be looked at" };
    if !(0..=4).contains(&exit.door_kind) {
        entry.note_at(exit.place, Topic::Mended, format!("door kind {} is unknown, and became none", exit.door_kind));
    }
    if !has_door(exit) && state == DoorState::Open && !(exit.keywords.trim().is_empty() && is_none(exit.key)) {
        entry.note_at(
            exit.place,
            Topic::Text,
            format!("the exit {name} has no door, so its keywords and key are left out"),
        );
    }
    match to {
        Some(_) if has_door(exit) || state != DoorState::Open => pairs.extend(door_pairs(entry, exit, state)),
        Some(to) if description.is_empty() => return Some(to.to_string()),
        Some(_) => {}
        None if !is_none(exit.to) => {
            let text = format!("the exit {name} leads to room {}, which does not exist, so {outcome}", exit.to);
            entry.note_at(exit.place, Topic::Missing, text);
        }
        None if description.is_empty() || has_door(exit) || exit.to == 0 => {
            let what = if has_door(exit) { "door" } else { "exit" };
            entry.note_at(exit.place, Topic::Approximated, format!("the {what} {name} leads nowhere, so {outcome}"));
        }
        None => {}
    }
    pairs.extend((!description.is_empty()).then(|| format!("description = {}", quoted(&description))));
    (!pairs.is_empty()).then(|| inline_table(&pairs))
}

/// A door is called by its first keyword.
fn door_pairs(entry: &mut Entry, exit: &Exit, state: DoorState) -> Vec<String> {
    if !has_door(exit) {
        entry.note_at(exit.place, Topic::Approximated, "a reset shuts an exit that has no door, so it was given one");
    }
    let words = entry.words(exit.keywords);
    let pairs = [
        Some(format!("door = {}", quoted(words.first().map_or("door", String::as_str)))),
        (words.len() > 1).then(|| format!("keywords = {}", word_list(&words[1..]))),
        (state == DoorState::Closed).then(|| "closed = true".into()),
        (state == DoorState::Locked).then(|| "locked = true".into()),
        entry.key(exit.place, exit.key).map(|key| format!("key = {key}")),
        matches!(exit.door_kind, 2 | 4).then(|| "pickproof = true".into()),
        matches!(exit.door_kind, 3 | 4).then(|| "hidden = true".into()),
    ];
    pairs.into_iter().flatten().collect()
}
