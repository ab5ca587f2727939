//! A set of areas, by vnum.

use super::{Area, MobDef, ObjectDef, ObjectFlags, ObjectKind, Reference, RoomDef, Rules, Vnum};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub(crate) const CORPSE: Vnum = -1;
pub(crate) const COINS: Vnum = -2;

#[derive(Debug)]
pub struct Catalog {
    areas: Vec<Arc<Area>>,
    /// Each with the index of its area.
    rooms: FxHashMap<Vnum, (Arc<RoomDef>, usize)>,
    mobs: FxHashMap<Vnum, Arc<MobDef>>,
    objects: FxHashMap<Vnum, Arc<ObjectDef>>,
    /// By the room that is their inside.
    vehicles: FxHashMap<Vnum, Vnum>,
}

impl Catalog {
    /// Of two things with one vnum, the later stays.
    pub fn new(areas: Vec<Arc<Area>>) -> Catalog {
        let rooms = areas
            .iter()
            .enumerate()
            .flat_map(|(index, area)| area.rooms.iter().map(move |room| (room.vnum, (room.clone(), index))));
        let objects = areas.iter().flat_map(|area| &area.objects).cloned().chain(built_in_objects().map(Arc::new));
        let vehicles = areas.iter().flat_map(|area| &area.objects).filter(|def| def.kind == ObjectKind::Vehicle);
        Catalog {
            vehicles: vehicles.rev().filter_map(|def| Some((def.linked?, def.vnum))).collect(),
            rooms: rooms.collect(),
            mobs: areas.iter().flat_map(|area| &area.mobs).map(|mob| (mob.vnum, mob.clone())).collect(),
            objects: objects.map(|object| (object.vnum, object)).collect(),
            areas,
        }
    }

    pub fn areas(&self) -> &[Arc<Area>] {
        &self.areas
    }

    pub fn room(&self, vnum: Vnum) -> Option<&Arc<RoomDef>> {
        self.rooms.get(&vnum).map(|(room, _)| room)
    }

    pub fn mob(&self, vnum: Vnum) -> Option<&Arc<MobDef>> {
        self.mobs.get(&vnum)
    }

    pub fn object(&self, vnum: Vnum) -> Option<&Arc<ObjectDef>> {
        self.objects.get(&vnum)
    }

    pub fn area_of(&self, room: Vnum) -> Option<&Arc<Area>> {
        self.rooms.get(&room).map(|&(_, index)| &self.areas[index])
    }

    pub(crate) fn vehicle_around(&self, room: Vnum) -> Option<Vnum> {
        self.vehicles.get(&room).copied()
    }

    /// Whether a reference finds its target. Files are not known here, so a script always does.
    pub fn has(&self, reference: &Reference, rules: &Rules) -> bool {
        match reference {
            Reference::Room(vnum) => self.rooms.contains_key(vnum),
            Reference::Mob(vnum) => self.mobs.contains_key(vnum),
            Reference::Object(vnum) | Reference::Key(vnum) => *vnum >= 0 && self.objects.contains_key(vnum),
            Reference::Script(_) => true,
            Reference::Spell(name) => rules.spell(name).is_some(),
            Reference::Class(name) => rules.class(name).is_some(),
        }
    }
}

fn built_in_objects() -> [ObjectDef; 2] {
    let object = |vnum, name: &str, keywords: &str, kind| ObjectDef {
        vnum,
        name: name.into(),
        keywords: keywords.split(' ').map(String::from).collect(),
        kind,
        ..ObjectDef::default()
    };
    [
        ObjectDef {
            flags: ObjectFlags::NO_SELL,
            weight: 50,
            ..object(CORPSE, "a corpse", "corpse", ObjectKind::Container)
        },
        ObjectDef { amount: Some(0), ..object(COINS, "some coins", "coins gold", ObjectKind::Money) },
    ]
}
