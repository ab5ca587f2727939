//! `dig` and `xedit`: changes that have two sides.

use super::draft::{Draft, Kind};
use super::keys::{Action, Change};
use super::{entries, first_word};
use anyhow::{Context, bail, ensure};
use mudlark_world::Vnum;
use mudlark_world::content::{Direction, ExitDef};

/// What the two sides of a door have in common.
const DOOR_KEYS: [&str; 6] = ["door", "keywords", "closed", "locked", "pickproof", "key"];
const UNNAMED: &str = "An Unfinished Room";

pub fn dig(draft: &mut Draft, here: Vnum, arg: &str) -> anyhow::Result<String> {
    let (direction, target) = direction_in(arg)?;
    let (way, back) = (direction.name(), direction.opposite().name());
    if let Some(to) = exit(draft, here, direction).and_then(|exit| exit.to) {
        bail!("There is already an exit {way}, to room {to}. 'xedit {way} delete' takes it out.");
    }
    let (area, number) = (draft.area_with(Kind::Room, here)?, first_word(target).0.parse::<Vnum>().ok());
    let name = if number.is_some() { first_word(target).1 } else { target };
    let there = number.map_or_else(|| draft.free_vnum(Kind::Room, area), Ok)?;
    let is_new = draft.live.catalog().room(there).is_none();
    if is_new {
        draft.ensure_undeclared(Kind::Room, there)?;
        let document = draft.open(area)?;
        entries::add(document, Kind::Room, there, if name.is_empty() { UNNAMED } else { name })?;
        Change::new(Action::Set, &["exits", back], here).apply(entries::find(document, Kind::Room, there)?)?;
    } else {
        ensure!(name.is_empty(), "Room {there} exists. Leave out the name to join this room to it.");
        match exit(draft, there, direction.opposite()).and_then(|exit| exit.to) {
            None => lead(draft, there, direction.opposite(), here)?,
            Some(to) => ensure!(
                to == here,
                "The exit {back} of room {there} already leads to room {to}. 'redit exits.{way} {there}' makes a one-way exit."
            ),
        }
    }
    lead(draft, here, direction, there)?;
    Ok(format!("You dig {way} to {}room {there}.", if is_new { "the new " } else { "" }))
}

pub fn edit(draft: &mut Draft, here: Vnum, arg: &str) -> anyhow::Result<String> {
    let (direction, rest) = direction_in(arg)?;
    let way = direction.name();
    let own =
        exit(draft, here, direction).with_context(|| format!("There is no exit {way}. 'dig {way}' makes one."))?;
    if rest.is_empty() {
        let written = draft.entry(Kind::Room, here)?.get("exits").and_then(|exits| exits.get(way)).cloned();
        return Ok(entries::shown(way, written.unwrap_or_default()));
    }
    let is_deletion = rest.eq_ignore_ascii_case("delete");
    let change = if is_deletion { Change::new(Action::Remove, &[], "") } else { Change::parse(rest)? };
    let is_shared = change.path.first().is_none_or(|key| DOOR_KEYS.contains(&key.as_str()));
    let leads_back = |&there: &Vnum| exit(draft, there, direction.opposite()).is_some_and(|back| back.to == Some(here));
    let other_side = own.to.filter(|_| is_shared).filter(leads_back);
    let on = |side: Direction| {
        let path = ["exits".into(), side.name().into()].into_iter().chain(change.path.clone()).collect();
        Change { path, ..change.clone() }
    };
    on(direction).apply(draft.entry(Kind::Room, here)?)?;
    if let Some(there) = other_side {
        let result = on(direction.opposite()).apply(draft.entry(Kind::Room, there)?);
        // The other side may never have had what is removed.
        if change.action != Action::Remove {
            result?;
        }
    }
    let done = if is_deletion { "Deleted".into() } else { change.done() + " of" };
    Ok(format!("{done} the exit {way}, on {}.", if other_side.is_some() { "both sides" } else { "this side" }))
}

/// Takes out the exits of other rooms that lead to one, and gives their number.
pub fn remove_those_into(draft: &mut Draft, doomed: Vnum) -> anyhow::Result<usize> {
    let mut count = 0;
    for room in draft.live.catalog().areas().iter().flat_map(|area| &area.rooms).filter(|room| room.vnum != doomed) {
        for exit in room.exits.iter().filter(|exit| exit.to == Some(doomed)) {
            Change::new(Action::Remove, &["exits", exit.direction.name()], "")
                .apply(draft.entry(Kind::Room, room.vnum)?)?;
            count += 1;
        }
    }
    Ok(count)
}

/// An exit that could only be looked at keeps its description.
fn lead(draft: &mut Draft, from: Vnum, direction: Direction, to: Vnum) -> anyhow::Result<()> {
    let path = ["exits", direction.name(), "to"];
    let length = if exit(draft, from, direction).is_some() { 3 } else { 2 };
    Change::new(Action::Set, &path[..length], to).apply(draft.entry(Kind::Room, from)?)
}

fn exit<'a>(draft: &Draft<'a>, room: Vnum, direction: Direction) -> Option<&'a ExitDef> {
    draft.live.catalog().room(room)?.exits.iter().find(|exit| exit.direction == direction)
}

fn direction_in(arg: &str) -> anyhow::Result<(Direction, &str)> {
    let (word, rest) = first_word(arg);
    let direction = Direction::abbreviated(word);
    Ok((direction.with_context(|| format!("'{word:.40}' is not a direction: {}.", Direction::NAMES.join(", ")))?, rest))
}
