//! Changing one key of an entry. A path such as `mobs.2.count` leads through tables, and through lists from 1.

use super::entries::prefix_of;
use super::{first_word, values};
use anyhow::{Context, bail, ensure};
use toml_edit::{Array, InlineTable, Item, Table, TableLike, Value};

const LONGEST_PATH: usize = 16;
const PARTNERS: [(&str, &str); 2] = [("vehicle", "inside"), ("console", "vehicle")];

#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Set,
    Add,
    Remove,
}

#[derive(Clone)]
pub struct Change {
    pub action: Action,
    pub path: Vec<String>,
    pub typed: String,
}

impl Change {
    pub fn parse(text: &str) -> anyhow::Result<Change> {
        let (word, rest) = first_word(text);
        let (action, (key, typed)) = match word.to_lowercase().as_str() {
            "set" => (Action::Set, first_word(rest)),
            "add" => (Action::Add, first_word(rest)),
            "remove" => (Action::Remove, first_word(rest)),
            _ => (Action::Set, (word, rest)),
        };
        let path: Vec<String> = key.to_lowercase().split('.').map(String::from).collect();
        let is_sound = path.len() <= LONGEST_PATH && path.iter().all(|part| (1..=40).contains(&part.len()));
        ensure!(is_sound, "Name a key, such as name or mobs.1.count. See 'help redit'.");
        ensure!(action == Action::Remove || !typed.is_empty(), "Give a value after '{key}'. See 'help redit'.");
        ensure!(path[0] != "vnum", "A vnum cannot be changed here, since the saved game and scripts name it.");
        Ok(Change { action, path, typed: typed.into() })
    }

    pub fn new(action: Action, path: &[&str], typed: impl ToString) -> Change {
        Change { action, path: path.iter().map(|part| part.to_string()).collect(), typed: typed.to_string() }
    }

    pub fn apply(&self, entry: &mut Table) -> anyhow::Result<()> {
        if self.path == ["kind"] && self.action == Action::Set {
            return self.set_kind(entry);
        }
        self.in_table(entry, 0)
    }

    /// Some kinds and their keys cannot stand without each other, so they come and go together.
    fn set_kind(&self, entry: &mut Table) -> anyhow::Result<()> {
        let (kind, vnum) = first_word(&self.typed);
        let has_partner = PARTNERS.iter().any(|(own, _)| kind.eq_ignore_ascii_case(own));
        Change::new(Action::Set, &["kind"], if has_partner { kind } else { &self.typed }).in_table(entry, 0)?;
        for (own, key) in PARTNERS {
            if !kind.eq_ignore_ascii_case(own) {
                remove_key(entry, key);
            } else if !vnum.is_empty() {
                Change::new(Action::Set, &[key], vnum).in_table(entry, 0)?;
            } else {
                ensure!(entry.contains_key(key), "Give the vnum for its `{key}` too: 'kind {own} VNUM'.");
            }
        }
        Ok(())
    }

    /// What has been done, as the start of a sentence.
    pub fn done(&self) -> String {
        let verb = match self.action {
            Action::Set => "Set",
            Action::Add => "Added to",
            Action::Remove if self.typed.is_empty() => "Removed",
            Action::Remove => "Removed that from",
        };
        format!("{verb} {}", self.path.join("."))
    }

    fn in_table(&self, table: &mut dyn TableLike, depth: usize) -> anyhow::Result<()> {
        let (key, next) = (self.path[depth].as_str(), self.path.get(depth + 1));
        if !table.contains_key(key) {
            ensure!(self.action != Action::Remove, "It has no {}.", self.path[..=depth].join("."));
            let empty: Value = match next {
                Some(next) if next.parse::<usize>().is_err() => InlineTable::new().into(),
                None if values::PROSE.contains(&key) => "".into(),
                _ => Array::new().into(),
            };
            table.insert(key, Item::Value(empty));
        }
        let item = table.get_mut(key).context("There is no such key.")?;
        match (next, self.action) {
            (Some(_), _) => self.in_item(item, depth + 1)?,
            (None, Action::Set) => self.overwrite(item, values::for_key(key, &self.typed)?),
            (None, Action::Add) => self.add_to(item, key)?,
            (None, Action::Remove) if self.typed.is_empty() => remove_key(table, key),
            (None, Action::Remove) => self.remove_from(item, key)?,
        }
        let is_empty = |item: &Item| {
            item.as_array().is_some_and(Array::is_empty) || item.as_inline_table().is_some_and(InlineTable::is_empty)
        };
        // An empty `wear` is not the same as none.
        if self.action == Action::Remove && key != "wear" && table.get(key).is_some_and(is_empty) {
            remove_key(table, key);
        }
        Ok(())
    }

    fn in_item(&self, item: &mut Item, depth: usize) -> anyhow::Result<()> {
        match item {
            Item::Value(value) => self.in_value(value, depth),
            Item::Table(table) => self.in_table(table, depth),
            Item::ArrayOfTables(tables) => {
                let index = self.index(depth, tables.len())?;
                match tables.get_mut(index) {
                    Some(table) if depth + 1 < self.path.len() => return self.in_table(table, depth + 1),
                    _ if self.action == Action::Remove => _ = tables.remove(index),
                    _ => bail!("Name one of its keys, as in {}.KEY.", self.path.join(".")),
                }
                Ok(())
            }
            Item::None => bail!("There is no such key."),
        }
    }

    fn in_value(&self, value: &mut Value, depth: usize) -> anyhow::Result<()> {
        // An exit or a reset that is only a vnum is short for a table.
        let long_key = if self.path[depth - 1].parse::<usize>().is_ok() { "vnum" } else { "to" };
        if let Some(vnum) = value.as_integer().filter(|_| depth > 1) {
            replace(value, InlineTable::from_iter([(long_key, vnum)]).into());
        }
        match value {
            Value::InlineTable(table) => {
                let length = table.len();
                self.in_table(table, depth)?;
                if table.len() != length && !table.to_string().trim().contains(['\n', '#']) {
                    table.fmt();
                } else if table.len() > length {
                    space_before_last(table);
                }
                if let Some(vnum) = table.get(long_key).and_then(Value::as_integer).filter(|_| table.len() == 1) {
                    replace(value, vnum.into());
                }
            }
            Value::Array(list) => {
                let index = self.index(depth, list.len())?;
                let entry = list.get_mut(index).context("There is no such entry.")?;
                match self.action {
                    _ if depth + 1 < self.path.len() => self.in_value(entry, depth + 1)?,
                    Action::Remove => remove_entry(list, index),
                    Action::Set => match &values::entries(&self.path[depth - 1], &self.typed)?[..] {
                        [only] => replace(entry, only.clone()),
                        _ => bail!("Give one entry."),
                    },
                    Action::Add => bail!("{} is not a list.", self.path.join(".")),
                }
            }
            _ => bail!("{} has no keys of its own.", self.path[..depth].join(".")),
        }
        Ok(())
    }

    fn index(&self, depth: usize, length: usize) -> anyhow::Result<usize> {
        let (list, number) = (self.path[..depth].join("."), self.path[depth].parse::<usize>().ok());
        ensure!(length > 0, "It has no {list} yet: 'add {list} VALUE' makes the first.");
        let number = number.filter(|number| (1..=length).contains(number));
        Ok(number.with_context(|| format!("The entries of {list} are numbered from 1 to {length}."))? - 1)
    }

    fn overwrite(&self, item: &mut Item, new: Value) {
        let is_prose = self.path.len() == 1 && values::PROSE.contains(&self.path[0].as_str());
        let new = new.as_str().filter(|_| is_prose).map(values::folded).unwrap_or(new);
        match item {
            Item::Value(old) => replace(old, new),
            _ => *item = Item::Value(new),
        }
    }

    fn add_to(&self, item: &mut Item, key: &str) -> anyhow::Result<()> {
        if let Some(old) = item.as_str().filter(|_| values::PROSE.contains(&key)) {
            let text = if old.is_empty() { self.typed.clone() } else { format!("{}\n{}", old.trim_end(), self.typed) };
            self.overwrite(item, text.into());
            return Ok(());
        } else if let Some(slot) = item.as_str().filter(|_| key == "wear") {
            let slots = Array::from_iter([slot]);
            self.overwrite(item, slots.into());
        }
        for entry in values::entries(key, &self.typed)? {
            match (&mut *item, entry) {
                (Item::Value(Value::Array(list)), entry) => push_entry(list, entry),
                (Item::ArrayOfTables(tables), Value::InlineTable(table)) => tables.push(table.into_table()),
                (Item::ArrayOfTables(tables), vnum) => tables.push(Table::from_iter([("vnum", vnum)])),
                _ => bail!("{key} is not a list. Leave out 'add' to set it."),
            }
        }
        Ok(())
    }

    fn remove_from(&self, item: &mut Item, key: &str) -> anyhow::Result<()> {
        for meant in values::entries(if key == "extras" { "keywords" } else { key }, &self.typed)? {
            let is_same = |value: &Value| match (value, &meant) {
                (Value::String(own), Value::String(meant)) => own.value().eq_ignore_ascii_case(meant.value()),
                (Value::Integer(own), Value::Integer(meant)) => own.value() == meant.value(),
                _ => false,
            };
            let names_it = |table: &dyn TableLike| {
                table.get("vnum").and_then(Item::as_value).is_some_and(is_same)
                    || table.get("keywords").and_then(Item::as_array).is_some_and(|words| words.iter().any(is_same))
            };
            let missing = || format!("There is no {meant} in {key}.");
            match item {
                Item::Value(Value::Array(list)) => {
                    let is_meant =
                        |entry: &Value| is_same(entry) || entry.as_inline_table().is_some_and(|t| names_it(t));
                    let index = list.iter().position(is_meant).with_context(missing)?;
                    remove_entry(list, index);
                }
                Item::ArrayOfTables(tables) => {
                    let index = tables.iter().position(|table| names_it(table)).with_context(missing)?;
                    tables.remove(index);
                }
                _ => bail!("{key} is not a list. 'remove {key}' takes it out."),
            }
        }
        Ok(())
    }
}

/// The spaces and the comment around the old value stay.
fn replace(old: &mut Value, mut new: Value) {
    *new.decor_mut() = old.decor().clone();
    *old = new;
}

/// The comments above it pass to the next key.
fn remove_key(table: &mut dyn TableLike, key: &str) {
    let comments = table.key(key).map_or(String::new(), |key| prefix_of(key.leaf_decor()));
    let next = table.iter().skip_while(|(own, _)| *own != key).nth(1).filter(|(_, item)| item.is_value());
    let next = next.map(|(next, _)| next.to_string()).filter(|_| comments.contains('#'));
    if let Some(mut next) = next.and_then(|next| table.key_mut(&next)) {
        let prefix = format!("{}\n{}", comments.trim_end(), prefix_of(next.leaf_decor()).trim_start_matches('\n'));
        next.leaf_decor_mut().set_prefix(prefix);
    }
    table.remove(key);
}

/// The space before the closing brace belongs to the value that was last.
fn space_before_last(table: &mut InlineTable) {
    let length = table.len();
    if let Some((_, value)) = table.iter_mut().nth(length.saturating_sub(2))
        && value.decor().suffix().and_then(|suffix| suffix.as_str()) == Some(" ")
    {
        value.decor_mut().set_suffix("");
    }
}

/// In a list with an entry to a line, it gets a line of its own. A word that is there already is not repeated.
fn push_entry(list: &mut Array, mut entry: Value) {
    if entry.is_str() && list.iter().any(|own| own.as_str() == entry.as_str()) {
        return;
    }
    let last_prefix = list.iter().last().map_or(String::new(), |last| prefix_of(last.decor()));
    if let Some((_, indent)) = last_prefix.rsplit_once('\n') {
        // What follows the last entry, such as a comment on its line, stays with it.
        let mut after = list.trailing().as_str().unwrap_or("").to_string();
        if let Some(last) = list.iter_mut().last() {
            after.insert_str(0, last.decor().suffix().and_then(|suffix| suffix.as_str()).unwrap_or(""));
            last.decor_mut().set_suffix("");
        }
        let (comment, closing) = after.rsplit_once('\n').unwrap_or(("", &after));
        entry.decor_mut().set_prefix(format!("{comment}\n{indent}"));
        list.set_trailing(format!("\n{closing}"));
    }
    list.push_formatted(entry);
}

fn remove_entry(list: &mut Array, index: usize) {
    // The prefix holds the comment on the line before, and the next one's holds this entry's own.
    let prefix = prefix_of(list.remove(index).decor());
    match list.get_mut(index) {
        Some(next) if index == 0 || prefix.contains('#') => next.decor_mut().set_prefix(prefix),
        None if prefix.contains('#') => list.set_trailing(format!("{}\n", prefix.trim_end())),
        _ => {}
    }
}
