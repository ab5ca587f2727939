//! The rows that are kept. Their JSON is the database's format: a new field needs a default, and none may be renamed.

use crate::content::{Bonuses, Direction, DoorFlags, Effects, MobFlags, Posture, Pronouns, Slot, Vnum};
use crate::names::named_enum;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A creature or an object. No number is ever used twice, so a stale reference is a failed look-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Id(pub i64);

/// Whatever can have a script, hold objects and keep slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Owner {
    Room(Vnum),
    Creature(Id),
    Object(Id),
}

named_enum! {
    pub enum Role { Player "player" Builder "builder" Admin "admin" }
}

named_enum! {
    pub enum Encoding { Utf8 "utf-8" Latin1 "latin-1" Ascii "ascii" }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A struct whose fields are left out of the JSON while they have their defaults.
macro_rules! row {
    ($($(#[$meta:meta])* pub struct $name:ident { $($(#[$doc:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(default)]
        pub struct $name { $($(#[$doc])* #[serde(skip_serializing_if = "is_default")] pub $field: $type,)* }
    )*};
}

row! {
    pub struct Creature {
        /// `None` for a player.
        vnum: Option<Vnum>,
        player: Option<Arc<Player>>,
        /// `None` while a mob has its prototype's.
        level: Option<i32>,
        alignment: Option<i32>,
        /// Where a mob's hit points lie between the least and the most that its dice allow, in percent.
        vigor: u8,
        gold: i64,
        experience: i64,
        flags_added: MobFlags,
        flags_removed: MobFlags,
        line: Option<Arc<str>>,
        /// The room whose reset made it, and which of that room's mobs of this vnum it is.
        home: Option<(Vnum, u32)>,
        condition: Condition,
    }

    /// The part of a creature that may reach the database a few seconds late.
    pub struct Condition {
        room: Vnum,
        /// Orders a room's creatures by arrival.
        order: i64,
        posture: Posture,
        /// Counted down from the most, so that a changed maximum needs no repair.
        hp_lost: i64,
        mana_spent: i64,
        enchantments: Vec<Enchantment>,
        grudges: Vec<Id>,
    }

    pub struct Enchantment {
        spell: String,
        /// The pulse at which it ends.
        until: u64,
        effects: Effects,
        bonuses: Bonuses,
    }

    pub struct Player {
        name: String,
        role: Role,
        class: String,
        pronouns: Option<Pronouns>,
        remorts: i64,
        achievements: BTreeMap<String, i64>,
        aliases: BTreeMap<String, String>,
        ignored: BTreeSet<Id>,
        channels_off: BTreeSet<String>,
        /// `None` is the usual one.
        prompt: Option<String>,
        preferences: Preferences,
        muted: bool,
        banned: bool,
        ban_reason: String,
    }

    /// A player's settings. `None` leaves one to what the client says of itself.
    #[non_exhaustive]
    pub struct Preferences {
        color: Option<bool>,
        /// 0 is no wrapping.
        width: Option<u16>,
        encoding: Option<Encoding>,
        /// Lines to a page; 0 is no paging.
        page: Option<u16>,
        screen_reader: Option<bool>,
        brief: bool,
        /// For staff: mobs start no fight with them.
        unmolested: bool,
    }

    pub struct Object {
        vnum: Vnum,
        place: Place,
        /// Orders a holder's objects by arrival.
        order: i64,
        /// Each of these is `None` while the object has its prototype's.
        name: Option<Arc<str>>,
        line: Option<Arc<str>>,
        lid: Option<DoorFlags>,
        amount: Option<i64>,
        /// What it was filled with, and whether that is poisoned.
        liquid: Option<(Arc<str>, bool)>,
        /// The pulse at which it rots away.
        decays: Option<u64>,
        /// A keeper bought it, and sells it on.
        for_sale: bool,
    }

    pub struct RoomState {
        /// The pulse at which it first existed. Resets count from then.
        born: u64,
        /// How many of each vnum its reset listed when last read, so that an edit adds only what is new.
        listed_mobs: Vec<(Vnum, u32)>,
        listed_objects: Vec<(Vnum, u32)>,
        /// Exits and doors that differ from the area file.
        exits: Vec<(Direction, Option<Vnum>)>,
        doors: Vec<(Direction, DoorFlags)>,
    }

    /// A `bug` or a `typo`.
    pub struct Report {
        kind: String,
        by: String,
        room: Vnum,
        text: String,
    }

    pub struct Ban {
        by: String,
        reason: String,
    }

    pub struct Counters {
        /// The last id or order that was handed out.
        serial: i64,
        /// Pulses since the game began. It stands still while the server is down.
        clock: u64,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Place {
    Floor(Vnum),
    Inside(Id),
    Carried(Id),
    Worn(Id, Slot),
}

impl Default for Place {
    fn default() -> Place {
        Place::Floor(-1)
    }
}

impl Place {
    pub fn holder(self) -> Owner {
        match self {
            Place::Floor(room) => Owner::Room(room),
            Place::Inside(container) => Owner::Object(container),
            Place::Carried(creature) | Place::Worn(creature, _) => Owner::Creature(creature),
        }
    }
}

impl Owner {
    /// Where something goes that this is handed.
    pub(crate) fn as_place(self) -> Place {
        match self {
            Owner::Room(room) => Place::Floor(room),
            Owner::Creature(creature) => Place::Carried(creature),
            Owner::Object(container) => Place::Inside(container),
        }
    }
}
