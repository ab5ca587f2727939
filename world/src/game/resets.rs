//! Filling rooms. A reset adds only what is missing, and shuts doors and lids again.

use crate::World;
use crate::content::{ObjectSpawn, RoomDef, Vnum};
use crate::state::{Id, Object, Owner, Place, RoomState};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A room that is yet to be filled with the mobs and objects of these vnums.
pub struct Growth {
    def: Arc<RoomDef>,
    is_new: bool,
    mobs: Vec<Vnum>,
    objects: Vec<Vnum>,
}

impl World {
    /// Gives each new room its row, and finds what edits have newly listed in the others. All rows come first, since one
    /// room's `load` handler may change the doors of another.
    pub(crate) fn note_rooms(&mut self) -> Vec<Growth> {
        let catalog = self.catalog.clone();
        self.transaction(None, |world| {
            let mut growth = Vec::new();
            for def in catalog.areas().iter().flat_map(|area| &area.rooms) {
                let old = world.state.rooms.get(&def.vnum);
                let (had_mobs, had_objects) =
                    old.map_or((&[][..], &[][..]), |old| (&old.listed_mobs, &old.listed_objects));
                let mobs = def.mobs.iter().map(|spawn| (spawn.vnum, spawn.count));
                let objects = def.objects.iter().map(|spawn| (spawn.vnum, spawn.count));
                let listed_mobs = tally(mobs, had_mobs, |vnum| catalog.mob(vnum).is_some());
                let listed_objects = tally(objects, had_objects, |vnum| catalog.object(vnum).is_some());
                if old.is_none() || had_mobs != listed_mobs || had_objects != listed_objects {
                    let (mobs, objects) = (grown(had_mobs, &listed_mobs), grown(had_objects, &listed_objects));
                    growth.push(Growth { def: def.clone(), is_new: old.is_none(), mobs, objects });
                    let row =
                        old.cloned().unwrap_or(RoomState { born: world.state.counters.clock, ..RoomState::default() });
                    world.state.rooms.insert(def.vnum, RoomState { listed_mobs, listed_objects, ..row });
                }
            }
            growth
        })
    }

    pub(crate) fn fill_rooms(&mut self, growth: Vec<Growth>) {
        for Growth { def, is_new, mobs, objects } in growth {
            self.transaction(None, |world| {
                world.fill(&def, |vnum| mobs.contains(&vnum), |vnum| objects.contains(&vnum));
                if is_new {
                    world.fire_load(Owner::Room(def.vnum));
                }
            });
        }
    }

    pub(crate) fn reset_room(&mut self, vnum: Vnum) {
        let def = self.room(vnum).def.clone();
        let has_door = |direction| def.exits.iter().any(|exit| exit.direction == direction && !exit.state.is_empty());
        if self.state.rooms.get(&vnum).is_some_and(|room| !room.doors.is_empty()) {
            self.state
                .rooms
                .get_mut(&vnum)
                .into_iter()
                .for_each(|room| room.doors.retain(|&(direction, _)| !has_door(direction)));
        }
        self.fill(&def, |_| true, |_| true);
    }

    /// `load` fires when all is in place, so that a mob has its gear by then.
    fn fill(&mut self, def: &RoomDef, wants_mob: impl Fn(Vnum) -> bool, wants_object: impl Fn(Vnum) -> bool) {
        let (mut made, mut ordinals) = (Vec::new(), FxHashMap::<Vnum, u32>::default());
        for spawn in def.mobs.iter().filter(|spawn| wants_mob(spawn.vnum)) {
            for _ in 0..spawn.count {
                let ordinal = *ordinals.entry(spawn.vnum).and_modify(|last| *last += 1).or_default();
                let copies = self.links.mob_copies.get(&spawn.vnum).map_or(0, |copies| copies.len());
                if let Some(&mob) = self.links.homes.get(&(def.vnum, spawn.vnum, ordinal)) {
                    self.rescue(mob, def.vnum);
                    continue;
                } else if spawn.limit.is_some_and(|limit| copies >= limit as usize) {
                    continue;
                }
                let Some(mob) = self.make_mob(spawn.vnum, def.vnum, Some(ordinal)) else { continue };
                made.push(Owner::Creature(mob));
                for gear in &spawn.equipment {
                    for id in self.stock(Owner::Creature(mob), std::iter::once(gear), &mut made) {
                        self.equip(mob, id, gear);
                    }
                }
                self.stock(Owner::Creature(mob), spawn.inventory.iter(), &mut made);
            }
        }
        self.stock(Owner::Room(def.vnum), def.objects.iter().filter(|spawn| wants_object(spawn.vnum)), &mut made);
        made.into_iter().for_each(|owner| self.fire_load(owner));
    }

    /// Brings a mob home that had wandered into a room which an edit then took out.
    fn rescue(&mut self, mob: Id, home: Vnum) {
        if !self.is_present(Owner::Room(self.room_of(mob))) {
            let order = self.state.next_serial();
            self.edit_creature(mob, |mob| (mob.condition.room, mob.condition.order) = (home, order));
            self.link_creature(mob);
        }
    }

    /// Sees that a holder has what is listed, and gives those objects, found or made.
    fn stock<'a>(
        &mut self,
        holder: Owner,
        spawns: impl Iterator<Item = &'a ObjectSpawn>,
        made: &mut Vec<Owner>,
    ) -> Vec<Id> {
        let mut spawns = spawns.peekable();
        let (mut unclaimed, mut stocked) = (FxHashMap::<Vnum, Vec<Id>>::default(), Vec::new());
        if spawns.peek().is_some() {
            self.held_by(holder)
                .iter()
                .rev()
                .for_each(|&id| unclaimed.entry(self.object(id).vnum).or_default().push(id));
        }
        for spawn in spawns.flat_map(|spawn| std::iter::repeat_n(spawn, spawn.count as usize)) {
            let id = unclaimed.get_mut(&spawn.vnum).and_then(Vec::pop).or_else(|| {
                if spawn.limit.is_some_and(|limit| self.has_copies(spawn.vnum, limit as usize)) {
                    return None;
                }
                let (vnum, for_sale) = (spawn.vnum, spawn.for_sale);
                let id = self.make_object(Object { vnum, for_sale, place: holder.as_place(), ..Object::default() })?;
                made.push(Owner::Object(id));
                Some(id)
            });
            let Some(id) = id else { continue };
            let def = self.thing(id).def.clone();
            if self.object(id).lid.is_some() && def.lid.contains(crate::content::DoorFlags::CLOSED) {
                self.set_lid(id, def.lid);
            }
            if self.object(id).amount.is_some() && def.kind == crate::content::ObjectKind::Fountain {
                self.edit_object(id, |fountain| fountain.amount = None);
            }
            self.stock(Owner::Object(id), spawn.contents.iter(), made);
            stocked.push(id);
        }
        stocked
    }

    /// What fits nowhere stays in the inventory.
    fn equip(&mut self, mob: Id, id: Id, gear: &ObjectSpawn) {
        let slots = gear.slot.into_iter().chain(self.thing(id).def.wear.iter().copied());
        if let Some(slot) = { slots }.find(|&slot| self.has_room_at(mob, self.layer_of(id), slot)) {
            self.move_object(id, Place::Worn(mob, slot));
        }
    }
}

/// A prototype that is missing keeps the count that it `had`, so that its return adds nothing.
fn tally(
    entries: impl Iterator<Item = (Vnum, u32)>,
    had: &[(Vnum, u32)],
    exists: impl Fn(Vnum) -> bool,
) -> Vec<(Vnum, u32)> {
    let mut totals: std::collections::BTreeMap<Vnum, u32> =
        had.iter().copied().filter(|&(vnum, _)| !exists(vnum)).collect();
    entries.filter(|&(vnum, _)| exists(vnum)).for_each(|(vnum, count)| *totals.entry(vnum).or_default() += count);
    totals.into_iter().collect()
}

/// The vnums of which more are listed now.
fn grown(before: &[(Vnum, u32)], now: &[(Vnum, u32)]) -> Vec<Vnum> {
    let had = |vnum: Vnum| before.binary_search_by_key(&vnum, |entry| entry.0).map_or(0, |index| before[index].1);
    now.iter().filter(|&&(vnum, count)| count > had(vnum)).map(|&(vnum, _)| vnum).collect()
}
