//! A room as an area file gives it, with its exits and what a reset keeps there.

use super::prose::{self, Extra};
use super::{Direction, DoorFlags, Reader, Reference, RoomFlags, Slot, Terrain, Vnum};
use crate::fields::{Field, Fields};
use mudlark_script::Span;
use std::sync::Arc;

/// The most things that one entry of a reset may make, with all that they hold.
const MOST_SPAWNED: u64 = 2000;

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct RoomDef {
    pub vnum: Vnum,
    pub span: Span,
    pub name: String,
    pub description: String,
    pub script: Option<Arc<str>>,
    pub terrain: Terrain,
    pub flags: RoomFlags,
    pub exits: Vec<ExitDef>,
    pub extras: Vec<Extra>,
    pub mobs: Vec<MobSpawn>,
    pub objects: Vec<ObjectSpawn>,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ExitDef {
    pub direction: Direction,
    /// `None` for something that can only be looked at.
    pub to: Option<Vnum>,
    /// What the door is called; any of its words names it.
    pub door: Box<str>,
    /// Other words that name the door.
    pub keywords: Box<[String]>,
    pub state: DoorFlags,
    pub key: Option<Vnum>,
    pub description: Box<str>,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct MobSpawn {
    pub vnum: Vnum,
    pub count: u32,
    /// Make none while the world has this many.
    pub limit: Option<u32>,
    pub equipment: Vec<ObjectSpawn>,
    pub inventory: Vec<ObjectSpawn>,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ObjectSpawn {
    pub vnum: Vnum,
    pub count: u32,
    /// Make none while this many exist outside players' hands.
    pub limit: Option<u32>,
    /// In equipment: where it goes, if not to its own first free slot.
    pub slot: Option<Slot>,
    /// In a shopkeeper's inventory: the shop offers this one copy.
    pub for_sale: bool,
    pub contents: Vec<ObjectSpawn>,
}

impl Reader {
    pub(super) fn room(&mut self, fields: &Fields) -> Option<RoomDef> {
        let exits = fields.field("exits").into_iter().flat_map(Field::entries);
        let mut room = RoomDef {
            name: prose::name(fields),
            description: prose::prose(fields, "description"),
            terrain: fields.get("terrain").unwrap_or_default(),
            flags: fields.get("flags").unwrap_or_default(),
            exits: exits.filter_map(|exit| self.exit(exit)).collect(),
            script: self.script(fields),
            extras: prose::extras(fields),
            mobs: fields.each("mobs", |entry| self.mob_spawn(entry)),
            objects: self.object_spawns(fields, "objects"),
            ..RoomDef::default()
        };
        room.exits.sort_by_key(|exit| exit.direction);
        room.exits.shrink_to_fit();
        (room.vnum, room.span) = Reader::own_vnum(fields)?;
        Some(room)
    }

    fn exit(&mut self, field: Field) -> Option<ExitDef> {
        let direction = Direction::ALL[field.key_choice(Direction::NAMES)?];
        if !field.is_table() {
            return Some(ExitDef { direction, to: self.vnum(field, Reference::Room), ..ExitDef::default() });
        }
        field.table(|exit| {
            let description = prose::prose(exit, "description");
            let to = if description.is_empty() { exit.required("to") } else { exit.field("to") };
            let (door, mut state) = (exit.get::<String>("door"), lock_state(exit));
            state.set(DoorFlags::DOOR, door.is_some() || !state.is_empty());
            state.set(DoorFlags::HIDDEN, exit.get("hidden") == Some(true));
            ExitDef {
                direction,
                to: to.and_then(|to| self.vnum(to, Reference::Room)),
                door: door.unwrap_or_default().trim().into(),
                keywords: exit.field("keywords").and_then(prose::words).unwrap_or_default().into(),
                state,
                key: exit.field("key").and_then(|key| self.vnum(key, Reference::Key)),
                description: description.into(),
            }
        })
    }

    fn mob_spawn(&mut self, entry: Field) -> Option<MobSpawn> {
        if !entry.is_table() {
            return Some(MobSpawn { vnum: self.vnum(entry, Reference::Mob)?, count: 1, ..MobSpawn::default() });
        }
        let spawn = entry.table(|fields| {
            let (count, limit) = amounts(fields);
            let (equipment, inventory) =
                (self.object_spawns(fields, "equipment"), self.object_spawns(fields, "inventory"));
            Some(MobSpawn {
                vnum: self.vnum(fields.required("vnum")?, Reference::Mob)?,
                count,
                limit,
                equipment,
                inventory,
            })
        })??;
        let each = 1 + total(&spawn.equipment) + total(&spawn.inventory);
        within_reason(entry, u64::from(spawn.count) * each).and(Some(spawn))
    }

    fn object_spawns(&mut self, fields: &Fields, key: &'static str) -> Vec<ObjectSpawn> {
        fields.each(key, |entry| {
            if !entry.is_table() {
                return Some(ObjectSpawn {
                    vnum: self.vnum(entry, Reference::Object)?,
                    count: 1,
                    ..ObjectSpawn::default()
                });
            }
            let spawn = entry.table(|fields| {
                let ((count, limit), contents) = (amounts(fields), self.object_spawns(fields, "contents"));
                let slot = if key == "equipment" { fields.get("slot") } else { None };
                let for_sale = key == "inventory" && fields.get("for_sale") == Some(true);
                Some(ObjectSpawn {
                    vnum: self.vnum(fields.required("vnum")?, Reference::Object)?,
                    count,
                    limit,
                    slot,
                    for_sale,
                    contents,
                })
            })??;
            within_reason(entry, total(std::slice::from_ref(&spawn))).and(Some(spawn))
        })
    }
}

/// The keys that doors and lids share. What is locked is closed.
pub(super) fn lock_state(fields: &Fields) -> DoorFlags {
    let keys = [
        ("closed", DoorFlags::CLOSED),
        ("locked", DoorFlags::LOCKED | DoorFlags::CLOSED),
        ("pickproof", DoorFlags::PICKPROOF),
    ];
    keys.into_iter().filter(|(key, _)| fields.get(key) == Some(true)).map(|(_, flags)| flags).collect()
}

fn amounts(fields: &Fields) -> (u32, Option<u32>) {
    (fields.int("count", 1..=MOST_SPAWNED as i64).unwrap_or(1), fields.int("limit", 0..=1_000_000))
}

fn total(spawns: &[ObjectSpawn]) -> u64 {
    spawns.iter().map(|spawn| u64::from(spawn.count) * (1 + total(&spawn.contents))).sum()
}

fn within_reason(entry: Field, things: u64) -> Option<()> {
    if things > MOST_SPAWNED {
        entry.error(format!("this makes {things} things, and one entry may make {MOST_SPAWNED}"))
    } else {
        Some(())
    }
}
