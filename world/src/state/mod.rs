//! Everything that is kept, and how it leaves and re-enters the game as rows of JSON.
//!
//! Rows say only what a thing is and where; the lists of what a room or a bag holds are derived from them. So rolling
//! the rows back and linking them again undoes a whole command.

mod encoding;
mod rows;
mod table;

pub use rows::*;
pub use table::Entry;

use crate::content::Vnum;
use compact_str::CompactString;
use mudlark_script::Value;
use std::collections::BTreeSet;
use std::ops::RangeBounds;
use table::{Ledger, Table};

/// What a row is stored under.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Key {
    Counters,
    Creature(Id),
    Object(Id),
    Room(Vnum),
    Slot(Owner, String),
    Tag(Id, String),
    /// A script's path under `scripts/`, and the attribute's name.
    Attribute(String, String),
    /// An address or a network.
    Ban(String),
    Report(i64),
}

/// A row's new JSON, or `None` to delete it.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    pub key: Key,
    pub state: Option<String>,
}

/// A game's state. Start from the default, which is a new game, and [`Saved::add`] each stored row.
#[derive(Default)]
pub struct Saved {
    pub(crate) counters: Counters,
    pub(crate) creatures: Table<Id, Creature>,
    pub(crate) objects: Table<Id, Object>,
    pub(crate) rooms: Table<Vnum, RoomState>,
    pub(crate) slots: Ledger<Owner>,
    pub(crate) tags: Ledger<Id>,
    pub(crate) attributes: Ledger<CompactString>,
    pub(crate) bans: Table<String, Ban>,
    pub(crate) reports: Table<i64, Report>,
    /// Creatures whose condition has changed since it was last written.
    lagging: BTreeSet<Id>,
    written_counters: Counters,
}

impl Saved {
    /// The error says what is wrong with the row.
    pub fn add(&mut self, key: Key, state: &str) -> Result<(), String> {
        fn row<T: serde::de::DeserializeOwned>(state: &str) -> Result<T, String> {
            serde_json::from_str(state).map_err(|error| error.to_string())
        }
        let entry = |key: &str| encoding::decode(state).map(|value| Some(Entry::new(key, value)));
        if let Key::Creature(Id(serial)) | Key::Object(Id(serial)) | Key::Report(serial) = key {
            self.counters.serial = self.counters.serial.max(serial);
        }
        match key {
            Key::Counters => {
                self.written_counters = row(state)?;
                self.counters = Counters {
                    serial: self.counters.serial.max(self.written_counters.serial),
                    ..self.written_counters
                };
            }
            Key::Creature(id) => self.creatures.load(id, row(state)?),
            Key::Object(id) => self.objects.load(id, row(state)?),
            Key::Room(vnum) => self.rooms.load(vnum, row(state)?),
            Key::Slot(owner, key) => drop(self.slots.load(owner, &key, entry(&key)?)),
            Key::Tag(player, name) => drop(self.tags.load(player, &name, Some(Entry::new(&name, Value::True)))),
            Key::Attribute(path, name) => drop(self.attributes.load(path.into(), &name, entry(&name)?)),
            Key::Ban(address) => self.bans.load(address, row(state)?),
            Key::Report(number) => self.reports.load(number, row(state)?),
        }
        Ok(())
    }

    pub(crate) fn next_serial(&mut self) -> i64 {
        self.counters.serial += 1;
        self.counters.serial
    }

    /// Ends a transaction. What output must wait for goes to `changes`; `player_changed` hears of each touched player.
    #[inline]
    pub(crate) fn commit(&mut self, changes: &mut Vec<Change>, mut player_changed: impl FnMut(Id)) {
        let Saved { creatures, objects, rooms, slots, tags, attributes, bans, reports, lagging, .. } = self;
        creatures.commit(|id, before, after| {
            if before.as_ref() == after {
                return;
            }
            if after.is_some_and(|creature| creature.player.is_some()) {
                player_changed(id);
            }
            let only_condition = before
                .zip(after)
                .is_some_and(|(before, after)| Creature { condition: after.condition.clone(), ..before } == *after);
            if only_condition {
                lagging.insert(id);
            } else {
                lagging.remove(&id);
                changes.push(Change { key: Key::Creature(id), state: after.map(json) });
            }
        });
        commit_rows(objects, Key::Object, changes);
        commit_rows(rooms, Key::Room, changes);
        commit_rows(bans, Key::Ban, changes);
        commit_rows(reports, Key::Report, changes);
        commit_values(slots, Key::Slot, changes);
        commit_values(tags, Key::Tag, changes);
        commit_values(attributes, |path, name| Key::Attribute(path.into(), name), changes);
    }

    pub(crate) fn roll_back(&mut self) {
        self.creatures.roll_back();
        self.objects.roll_back();
        self.rooms.roll_back();
        self.bans.roll_back();
        self.reports.roll_back();
        self.slots.roll_back();
        self.tags.roll_back();
        self.attributes.roll_back();
    }

    /// In the order of their ids.
    pub(crate) fn take_lagging(&mut self, ids: impl RangeBounds<Id>, most: usize) -> Vec<Change> {
        let taken = self.lagging.extract_if(ids, |_| true).take(most);
        taken.map(|id| Change { key: Key::Creature(id), state: self.creatures.get(&id).map(json) }).collect()
    }

    pub(crate) fn lagging_rows(&self) -> usize {
        self.lagging.len()
    }

    /// The clock moves all the time, so it only ever rides along with other changes.
    pub(crate) fn take_counters(&mut self, changes: &mut Vec<Change>) {
        if self.counters != self.written_counters {
            self.written_counters = self.counters.clone();
            changes.push(Change { key: Key::Counters, state: Some(json(&self.counters)) });
        }
    }

    /// Every row, as it would be stored.
    pub(crate) fn all(&self) -> Vec<Change> {
        fn rows<K: std::hash::Hash + Eq + Clone, V: Clone + serde::Serialize>(
            table: &Table<K, V>,
            key: fn(K) -> Key,
        ) -> impl Iterator<Item = Change> {
            table.iter().map(move |(id, row)| Change { key: key(id.clone()), state: Some(json(row)) })
        }
        fn values<O: std::hash::Hash + Eq + Clone>(
            ledger: &Ledger<O>,
            key: fn(O, String) -> Key,
        ) -> impl Iterator<Item = Change> {
            ledger.owners().flat_map(move |owner| {
                let change = move |(name, value): (&str, _)| Change {
                    key: key(owner.clone(), name.into()),
                    state: Some(encoding::encode(value)),
                };
                ledger.entries(owner).map(change)
            })
        }
        let mut all = vec![Change { key: Key::Counters, state: Some(json(&self.counters)) }];
        all.extend(
            rows(&self.creatures, Key::Creature)
                .chain(rows(&self.objects, Key::Object))
                .chain(rows(&self.rooms, Key::Room)),
        );
        all.extend(rows(&self.bans, Key::Ban).chain(rows(&self.reports, Key::Report)));
        all.extend(values(&self.slots, Key::Slot).chain(values(&self.tags, Key::Tag)));
        all.extend(values(&self.attributes, |path, name| Key::Attribute(path.into(), name)));
        all.sort_by(|a, b| a.key.cmp(&b.key));
        all
    }
}

fn json(row: &impl serde::Serialize) -> String {
    serde_json::to_string(row).expect("rows have no map whose keys are not text")
}

#[inline]
fn commit_rows<K: std::hash::Hash + Eq + Clone, V: Clone + PartialEq + serde::Serialize>(
    table: &mut Table<K, V>,
    key: fn(K) -> Key,
    changes: &mut Vec<Change>,
) {
    table.commit(|id, before, after| {
        if before.as_ref() != after {
            changes.push(Change { key: key(id), state: after.map(json) });
        }
    });
}

#[inline]
fn commit_values<O: std::hash::Hash + Eq + Clone>(
    ledger: &mut Ledger<O>,
    key: fn(O, String) -> Key,
    changes: &mut Vec<Change>,
) {
    ledger.commit(|owner, name, before, after| {
        let state = after.map(encoding::encode);
        let resized = before.map(Value::weight) != after.map(Value::weight);
        if resized || before.map(encoding::encode) != state {
            changes.push(Change { key: key(owner, name.into()), state });
        }
    });
}
