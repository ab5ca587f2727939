//! What each building command does to the documents.

use super::draft::{Draft, Kind};
use super::keys::{Action, Change};
use super::{Order, entries, exits, files, first_word};
use anyhow::{Context, bail, ensure};
use mudlark_world::Vnum;
use toml_edit::{ArrayOfTables, Item, Table};

/// Gives what to tell the builder if the changes are written.
pub fn apply(draft: &mut Draft, order: &Order) -> anyhow::Result<String> {
    match first_word(&order.line) {
        ("dig", arg) => exits::dig(draft, order.room, arg),
        ("xedit", arg) => exits::edit(draft, order.room, arg),
        ("redit", arg) => edit_entry(draft, Kind::Room, order.room, arg),
        ("medit", arg) => edit_entry(draft, Kind::Mob, order.room, arg),
        ("oedit", arg) => edit_entry(draft, Kind::Object, order.room, arg),
        ("aedit", arg) => edit_area(draft, order.room, arg),
        (verb, _) => bail!("'{verb}' edits nothing."),
    }
}

fn edit_entry(draft: &mut Draft, kind: Kind, here: Vnum, arg: &str) -> anyhow::Result<String> {
    let (given, arg) = leading_vnum(arg);
    let (word, rest) = first_word(arg);
    if word.eq_ignore_ascii_case("new") {
        return create(draft, kind, here, given, rest);
    }
    let vnum = given.or((kind == Kind::Room).then_some(here)).context("Give a vnum.")?;
    let (area, subject) = (draft.area_with(kind, vnum)?, kind.reference(vnum));
    if arg.is_empty() {
        let entry = ArrayOfTables::from_iter([draft.entry(kind, vnum)?.clone()]);
        return Ok(format!("In {}:\n{}", area.path(), entries::shown(kind.name(), Item::ArrayOfTables(entry))));
    } else if word.eq_ignore_ascii_case("delete") {
        ensure!(rest.is_empty(), "'delete' deletes the whole {}. 'remove KEY' takes out one key.", kind.name());
        let exits = if kind == Kind::Room { exits::remove_those_into(draft, vnum)? } else { 0 };
        entries::delete(draft.open(area)?, kind, vnum)?;
        let also =
            if exits > 0 { format!(", and {} to it", crate::cli::counted(exits, "exit")) } else { String::new() };
        return Ok(format!("Deleted {subject}{also}. 'undo' brings it back."));
    }
    let (mut change, mut remark) = (Change::parse(arg)?, String::new());
    if change.path == ["script"] && change.action == Action::Set {
        let (name, is_new) = draft.script(&change.typed)?;
        remark.extend(is_new.then(|| format!(" scripts/{name} is new and empty: write it in your editor.")));
        change.typed = name;
    }
    change.apply(draft.entry(kind, vnum)?)?;
    Ok(format!("{} of {subject}.{remark}", change.done()))
}

fn create(draft: &mut Draft, kind: Kind, here: Vnum, given: Option<Vnum>, name: &str) -> anyhow::Result<String> {
    ensure!(!name.is_empty(), "Give the new {} a name.", kind.name());
    ensure!(name.parse::<Vnum>().is_err(), "A vnum goes first, as in '{:.1}edit {name} new NAME'.", kind.name());
    let area = draft.area_with(Kind::Room, here)?;
    let vnum = given.map_or_else(|| draft.free_vnum(kind, area), Ok)?;
    draft.ensure_undeclared(kind, vnum)?;
    entries::add(draft.open(area)?, kind, vnum, name)?;
    let next_step = match kind {
        Kind::Room => format!("'goto {vnum}' takes you there."),
        Kind::Mob => format!("'redit add mobs {vnum}' keeps one here."),
        Kind::Object => format!("'redit add objects {vnum}' keeps one here."),
    };
    Ok(format!("Made {} in {}. {next_step}", kind.reference(vnum), area.path()))
}

fn edit_area(draft: &mut Draft, here: Vnum, arg: &str) -> anyhow::Result<String> {
    let (word, rest) = first_word(arg);
    if word.eq_ignore_ascii_case("new") {
        return start_area(draft, rest);
    }
    let area = draft.area_with(Kind::Room, here)?;
    let document = draft.open(area)?;
    if arg.is_empty() {
        let head = document.get("area").cloned().unwrap_or_else(toml_edit::table);
        return Ok(format!("In {}:\n{}", area.path(), entries::shown("area", head)));
    }
    let mut change = Change::parse(arg)?;
    let done = format!("{} of {}.", change.done(), area.path());
    document.entry("area").or_insert_with(toml_edit::table);
    if let Some(head) = document.get_mut("area").and_then(Item::as_table_mut) {
        change.apply(head)?;
    } else {
        change.path.insert(0, "area".into());
        change.apply(document)?;
    }
    Ok(done)
}

fn start_area(draft: &mut Draft, arg: &str) -> anyhow::Result<String> {
    let (file, name) = first_word(arg);
    let (path, vnum) = (files::new_path("areas", file, "toml")?, draft.free_hundred()?);
    let (document, name) = (draft.start_area(&path)?, if name.is_empty() { file } else { name });
    document.insert("area", Item::Table(Table::from_iter([("name", name)])));
    entries::add(document, Kind::Room, vnum, name)?;
    Ok(format!(
        "Made {path}, with room {vnum}. 'goto {vnum}' takes you there, and 'dig DIRECTION {vnum}' joins it to this room."
    ))
}

fn leading_vnum(arg: &str) -> (Option<Vnum>, &str) {
    let (word, rest) = first_word(arg);
    word.parse().map_or((None, arg), |vnum| (Some(vnum), rest))
}
