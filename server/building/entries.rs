//! The rooms, mobs and objects of an area's document.

use super::draft::Kind;
use anyhow::Context;
use mudlark_script::markup::{self, NO_WRAP};
use mudlark_world::Vnum;
use toml_edit::{ArrayOfTables, Decor, DocumentMut, Item, Table};

pub fn find(document: &mut DocumentMut, kind: Kind, vnum: Vnum) -> anyhow::Result<&mut Table> {
    let found = all(document, kind)?.iter_mut().find(|entry| vnum_of(entry) == Some(vnum.into()));
    found.with_context(|| format!("There is no {} {vnum}.", kind.name()))
}

/// It goes after the last of its kind.
pub fn add(document: &mut DocumentMut, kind: Kind, vnum: Vnum, name: &str) -> anyhow::Result<()> {
    let mut entry = Table::new();
    entry.insert("vnum", toml_edit::value(i64::from(vnum)));
    entry.insert("name", toml_edit::value(name));
    if kind != Kind::Room {
        entry.insert("keywords", toml_edit::value(keywords_in(name)));
    }
    if !document.contains_key(kind.name()) {
        entry.set_position(positions(document.as_table()).into_iter().max());
        document.insert(kind.name(), Item::ArrayOfTables(ArrayOfTables::new()));
    }
    let entries = all(document, kind)?;
    if let Some(last) = entries.iter().last() {
        // Any sooner, and it would take over the last one's own headings.
        entry.set_position(positions(last).into_iter().chain(last.position()).max());
    }
    entries.push(entry);
    Ok(())
}

/// The comments above it stay, since they may head a whole section.
pub fn delete(document: &mut DocumentMut, kind: Kind, vnum: Vnum) -> anyhow::Result<()> {
    let entry = find(document, kind, vnum)?;
    let (comments, position) = (prefix_of(entry.decor()), entry.position());
    all(document, kind)?.retain(|entry| vnum_of(entry) != Some(vnum.into()));
    if !comments.contains('#') {
        return Ok(());
    }
    let joined = |after: &str| format!("{}\n{after}", comments.trim_end());
    let next = positions(document.as_table()).into_iter().filter(|&other| Some(other) > position).min();
    match next.and_then(|next| table_at(document.as_table_mut(), next)) {
        Some(table) => {
            let prefix = joined(&prefix_of(table.decor()));
            table.decor_mut().set_prefix(prefix);
        }
        None => document.set_trailing(joined(document.trailing().as_str().unwrap_or(""))),
    }
    Ok(())
}

/// An item as its file has it, for a builder to read.
pub fn shown(key: &str, item: Item) -> String {
    let mut document = DocumentMut::new();
    document.insert(key, item);
    let text = document.to_string().replace(|c: char| markup::is_marker(c) || (c.is_control() && c != '\n'), " ");
    let lines = text.lines().skip_while(|line| line.trim().is_empty() || line.trim().starts_with('#'));
    lines.map(|line| format!("{NO_WRAP}{line}")).collect::<Vec<_>>().join("\n")
}

pub fn prefix_of(decor: &Decor) -> String {
    decor.prefix().and_then(|prefix| prefix.as_str()).unwrap_or("").into()
}

fn all(document: &mut DocumentMut, kind: Kind) -> anyhow::Result<&mut ArrayOfTables> {
    let name = kind.name();
    let found = document.get_mut(name).and_then(Item::as_array_of_tables_mut);
    found.with_context(|| format!("Only a file that gives each {name} a [[{name}]] heading can be edited here."))
}

fn vnum_of(entry: &Table) -> Option<i64> {
    entry.get("vnum")?.as_integer()
}

fn keywords_in(name: &str) -> toml_edit::Array {
    const SMALL_WORDS: [&str; 9] = ["a", "an", "the", "some", "of", "and", "with", "in", "on"];
    let uncolored: String = name.split('{').map(|part| part.split_once('}').map_or(part, |(_, rest)| rest)).collect();
    let name = uncolored.to_lowercase();
    let words = || name.split(|c: char| !c.is_alphanumeric() && c != '\'').filter(|word| !word.is_empty());
    let telling: toml_edit::Array = words().filter(|word| !SMALL_WORDS.contains(word)).collect();
    if telling.is_empty() { words().collect() } else { telling }
}

/// The places in the file of the headings under a table.
fn positions(table: &Table) -> Vec<isize> {
    let children = table.iter().flat_map(|(_, item)| {
        item.as_table().into_iter().chain(item.as_array_of_tables().into_iter().flat_map(ArrayOfTables::iter))
    });
    children.flat_map(|child| child.position().into_iter().chain(positions(child))).collect()
}

fn table_at(table: &mut Table, position: isize) -> Option<&mut Table> {
    if table.position() == Some(position) {
        return Some(table);
    }
    table.iter_mut().find_map(|(_, item)| match item {
        Item::Table(child) => table_at(child, position),
        Item::ArrayOfTables(children) => children.iter_mut().find_map(|child| table_at(child, position)),
        _ => None,
    })
}
