//! What is derived from the rows and the areas: who is present, what holds what, and who needs a pulse.
//!
//! A row with no link here is dormant: a player who is away with all they own, or something whose room or prototype
//! an edit took out. It stays in the database untouched.

use crate::World;
use crate::content::{Bonuses, Effects, MobDef, MobFlags, ObjectDef, ObjectKind, RoomDef, Vnum};
use crate::scripts::ScriptId;
use crate::state::{Creature, Id, Object, Owner, Place, Player};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Default)]
pub struct Links {
    pub rooms: FxHashMap<Vnum, Room>,
    pub bodies: FxHashMap<Id, Body>,
    pub things: FxHashMap<Id, Thing>,
    /// The dormant objects of each holder.
    pub dormant: FxHashMap<Owner, Vec<Id>>,
    /// Every player, present or not, by name in lower case.
    pub names: FxHashMap<String, Id>,
    pub mob_copies: FxHashMap<Vnum, BTreeSet<Id>>,
    pub object_copies: FxHashMap<Vnum, BTreeSet<Id>>,
    /// The places in rooms' resets that a living mob fills: room, vnum and ordinal.
    pub homes: FxHashMap<(Vnum, Vnum, u32), Id>,
    /// For each area, the pulse from which its resets count.
    pub areas_born: Vec<u64>,

    pub fighters: BTreeSet<Id>,
    /// Creatures that may be hurt, drained or enchanted.
    pub recovering: BTreeSet<Id>,
    /// Mobs that wander or scavenge, by the pulse of each cycle in which they think.
    pub thinkers: BTreeSet<(u64, Id)>,
    pub decaying: BTreeSet<(u64, Id)>,
    pub lights: BTreeSet<Id>,
    pub idlers: BTreeSet<Owner>,
    pub tickers: BTreeSet<Owner>,

    absent: Absent,
}

#[derive(Default)]
pub struct Room {
    pub def: Arc<RoomDef>,
    pub area: usize,
    pub script: Option<ScriptId>,
    pub creatures: Vec<Id>,
    /// Those of the creatures that are players, and the others.
    pub players: Vec<Id>,
    pub mobs: Vec<Id>,
    pub objects: Vec<Id>,
}

#[derive(Default)]
pub struct Body {
    /// `None` for a player.
    pub def: Option<Arc<MobDef>>,
    pub script: Option<ScriptId>,
    pub carried: Vec<Id>,
    pub worn: Vec<Id>,
    /// What its prototype and all that it wears add up to.
    pub effects: Effects,
    pub bonuses: Bonuses,
    pub mind: Mind,
}

/// What a creature is doing. None of it is kept.
#[derive(Clone, Copy, Default)]
pub struct Mind {
    pub opponent: Option<Id>,
    pub leader: Option<Id>,
    pub grouped: bool,
    /// The last pulse in which it struck, cast or fled by command.
    pub exerted: Option<u64>,
    pub dying: bool,
    pub leaving: bool,
    pub fleeing: bool,
}

#[derive(Default)]
pub struct Thing {
    pub def: Arc<ObjectDef>,
    pub script: Option<ScriptId>,
    pub contents: Vec<Id>,
    /// It has been eaten or the like, and stays only for its `after` handler.
    pub spent: bool,
}

/// The stand-ins for what is gone.
#[derive(Default)]
struct Absent {
    room: Room,
    body: Body,
    thing: Thing,
    creature: Creature,
    player: Player,
    object: Object,
}

impl World {
    #[inline]
    pub(crate) fn room(&self, vnum: Vnum) -> &Room {
        self.links.rooms.get(&vnum).unwrap_or(&self.links.absent.room)
    }

    #[inline]
    pub(crate) fn body(&self, id: Id) -> &Body {
        self.links.bodies.get(&id).unwrap_or(&self.links.absent.body)
    }

    #[inline]
    pub(crate) fn thing(&self, id: Id) -> &Thing {
        self.links.things.get(&id).unwrap_or(&self.links.absent.thing)
    }

    #[inline]
    pub(crate) fn creature(&self, id: Id) -> &Creature {
        self.state.creatures.get(&id).unwrap_or(&self.links.absent.creature)
    }

    #[inline]
    pub(crate) fn player(&self, id: Id) -> &Player {
        self.creature(id).player.as_deref().unwrap_or(&self.links.absent.player)
    }

    #[inline]
    pub(crate) fn object(&self, id: Id) -> &Object {
        self.state.objects.get(&id).unwrap_or(&self.links.absent.object)
    }

    pub(crate) fn edit_creature(&mut self, id: Id, edit: impl FnOnce(&mut Creature)) {
        self.state.creatures.get_mut(&id).map(edit);
    }

    pub(crate) fn edit_player(&mut self, id: Id, edit: impl FnOnce(&mut Player)) {
        self.state.creatures.get_mut(&id).and_then(|creature| creature.player.as_mut()).map(Arc::make_mut).map(edit);
    }

    pub(crate) fn edit_object(&mut self, id: Id, edit: impl FnOnce(&mut Object)) {
        self.state.objects.get_mut(&id).map(edit);
    }

    pub(crate) fn edit_mind(&mut self, id: Id, edit: impl FnOnce(&mut Mind)) {
        self.links.bodies.get_mut(&id).map(|body| &mut body.mind).map(edit);
    }

    #[inline]
    pub(crate) fn is_present(&self, owner: Owner) -> bool {
        match owner {
            Owner::Room(vnum) => self.links.rooms.contains_key(&vnum),
            Owner::Creature(id) => self.links.bodies.contains_key(&id),
            Owner::Object(id) => self.links.things.contains_key(&id),
        }
    }

    /// Derives everything anew. What creatures are doing carries over where it still can.
    pub(crate) fn relink(&mut self) {
        let old = std::mem::take(&mut self.links);
        let catalog = self.catalog.clone();
        self.links.rooms.reserve(catalog.areas().iter().map(|area| area.rooms.len()).sum());
        for (area, listed) in catalog.areas().iter().enumerate() {
            let born =
                listed.rooms.iter().filter_map(|def| self.state.rooms.get(&def.vnum)).map(|room| room.born).min();
            self.links.areas_born.push(born.unwrap_or(self.state.counters.clock));
            for def in &listed.rooms {
                let script = self.scripts.id_of(def.script.as_ref());
                self.links.rooms.insert(def.vnum, Room { def: def.clone(), area, script, ..Room::default() });
                self.index_pulse_handlers(Owner::Room(def.vnum));
            }
        }

        let mut objects: Vec<_> =
            self.state.objects.iter().map(|(&id, object)| (object.order, id, object.place.holder())).collect();
        objects.sort_unstable();
        for (_, id, holder) in objects {
            self.links.dormant.entry(holder).or_default().push(id);
        }
        let floors: Vec<Owner> =
            self.links.dormant.keys().copied().filter(|holder| matches!(holder, Owner::Room(_))).collect();
        floors.into_iter().for_each(|floor| self.wake_contents(floor));

        let mut creatures: Vec<_> =
            self.state.creatures.iter().map(|(&id, creature)| (creature.condition.order, id)).collect();
        creatures.sort_unstable();
        for (_, id) in creatures {
            let creature = self.creature(id);
            match (&creature.player, creature.vnum.zip(creature.home)) {
                (Some(player), _) => drop(self.links.names.insert(player.name.to_lowercase(), id)),
                (_, home) => self.links.homes.extend(home.map(|(vnum, (room, ordinal))| ((room, vnum, ordinal), id))),
            }
            if self.creature(id).player.is_none() || self.sessions.contains_key(&id) {
                self.link_creature(id);
            }
        }

        for (id, body) in
            old.bodies.iter().filter(|(_, body)| body.mind.opponent.is_some() || body.mind.leader.is_some())
        {
            let opponent = body.mind.opponent.filter(|&other| self.together(*id, other));
            let leader = body.mind.leader.filter(|&leader| self.is_present(Owner::Creature(leader)));
            self.edit_mind(*id, |mind| {
                *mind = Mind { opponent, leader, grouped: body.mind.grouped, ..Mind::default() }
            });
            self.links.fighters.extend(opponent.map(|_| *id));
        }
        self.forget_absent_owners();
    }

    /// Brings a creature's row into the game, if its room and its prototype exist.
    pub(crate) fn link_creature(&mut self, id: Id) {
        let creature = self.creature(id);
        let (room, vnum) = (creature.condition.room, creature.vnum);
        let def = vnum.and_then(|vnum| self.catalog.mob(vnum)).cloned();
        let Some(room) = self.links.rooms.get_mut(&room).filter(|_| def.is_some() == vnum.is_some()) else { return };
        room.creatures.push(id);
        match vnum {
            Some(vnum) => {
                room.mobs.push(id);
                self.links.mob_copies.entry(vnum).or_default().insert(id);
            }
            None => room.players.push(id),
        }
        let script = self.scripts.id_of(def.as_ref().and_then(|def| def.script.as_ref()));
        self.links.bodies.insert(id, Body { def, script, ..Body::default() });
        self.add_up_gear(id);
        self.index_pulse_handlers(Owner::Creature(id));
        self.index_thinker(id);
        let condition = &self.creature(id).condition;
        if condition.hp_lost > 0 || condition.mana_spent > 0 || !condition.enchantments.is_empty() {
            self.links.recovering.insert(id);
        }
        self.wake_contents(Owner::Creature(id));
        self.shed_excess_gear(id);
    }

    /// A slot may have been filled again while what was in it lay dormant. The later choice stands.
    fn shed_excess_gear(&mut self, id: Id) {
        let worn = self.body(id).worn.clone();
        for (index, &item) in worn.iter().enumerate() {
            let is_rival = |&&other: &&Id| {
                (self.layer_of(other), self.slot_of(other)) == (self.layer_of(item), self.slot_of(item))
            };
            if self.slot_of(item).is_some_and(|slot| worn[index + 1..].iter().filter(is_rival).count() >= slot.room()) {
                self.move_object(item, Place::Carried(id));
            }
        }
    }

    /// Takes a creature out of the game. Its row stays, and so do those of all that it has.
    pub(crate) fn unlink_creature(&mut self, id: Id) {
        self.stop_fighting(id);
        self.lull_contents(Owner::Creature(id));
        self.leave_room_lists(id);
        if let Some(copies) = self.creature(id).vnum.and_then(|vnum| self.links.mob_copies.get_mut(&vnum)) {
            copies.remove(&id);
        }
        self.links.thinkers.remove(&self.thinker_key(id));
        self.links.recovering.remove(&id);
        self.links.bodies.remove(&id);
        self.forget_owner(Owner::Creature(id));
    }

    pub(crate) fn leave_room_lists(&mut self, id: Id) {
        let is_mob = self.body(id).def.is_some();
        if let Some(room) = self.links.rooms.get_mut(&self.room_of(id)) {
            remove(&mut room.creatures, id);
            remove(if is_mob { &mut room.mobs } else { &mut room.players }, id);
        }
    }

    /// Brings an object's row into the game, if its prototype exists. Its holder must be present.
    pub(crate) fn link_object(&mut self, id: Id) {
        let Object { vnum, place, decays, .. } = *self.object(id);
        let Some(def) = self.catalog.object(vnum).cloned() else {
            return self.links.dormant.entry(place.holder()).or_default().push(id);
        };
        self.links.object_copies.entry(vnum).or_default().insert(id);
        self.links.decaying.extend(decays.map(|pulse| (pulse, id)));
        self.links.lights.extend((def.kind == ObjectKind::Light && def.amount.is_some()).then_some(id));
        let script = self.scripts.id_of(def.script.as_ref());
        self.links.things.insert(id, Thing { def, script, ..Thing::default() });
        self.change_list_at(place, |list| list.push(id));
        self.index_pulse_handlers(Owner::Object(id));
        self.wake_contents(Owner::Object(id));
    }

    /// Takes an object and all that it holds out of the game. Their rows stay.
    pub(crate) fn unlink_object(&mut self, id: Id) {
        self.lull_contents(Owner::Object(id));
        let Object { vnum, place, decays, .. } = *self.object(id);
        self.change_list_at(place, |list| remove(list, id));
        self.links.object_copies.get_mut(&vnum).map(|copies| copies.remove(&id));
        decays.map(|pulse| self.links.decaying.remove(&(pulse, id)));
        self.links.lights.remove(&id);
        self.scripts.charge(10);
        self.links.things.remove(&id);
        self.forget_owner(Owner::Object(id));
    }

    /// Changes the list that an object in this place belongs to.
    pub(crate) fn change_list_at(&mut self, place: Place, change: impl FnOnce(&mut Vec<Id>)) {
        let Some(list) = self.list_at(place) else { return };
        change(list);
        let steps = list.len() / 256;
        self.scripts.charge(steps);
        if let Place::Worn(bearer, _) = place {
            self.add_up_gear(bearer);
        }
    }

    fn add_up_gear(&mut self, id: Id) {
        let body = self.body(id);
        let own = body
            .def
            .as_ref()
            .map(|def| (def.effects, Bonuses { armor: def.armor, hit: def.hit, ..Bonuses::default() }));
        let gear = body.worn.iter().map(|&worn| &self.thing(worn).def);
        let sum = gear
            .fold(own.unwrap_or_default(), |(effects, bonuses), def| (effects | def.effects, bonuses + def.bonuses));
        self.links.bodies.entry(id).and_modify(|body| (body.effects, body.bonuses) = sum);
    }

    fn list_at(&mut self, place: Place) -> Option<&mut Vec<Id>> {
        match place {
            Place::Floor(room) => self.links.rooms.get_mut(&room).map(|room| &mut room.objects),
            Place::Inside(container) => self.links.things.get_mut(&container).map(|thing| &mut thing.contents),
            Place::Carried(creature) => self.links.bodies.get_mut(&creature).map(|body| &mut body.carried),
            Place::Worn(creature, _) => self.links.bodies.get_mut(&creature).map(|body| &mut body.worn),
        }
    }

    pub(crate) fn index_thinker(&mut self, id: Id) {
        let (key, flags) = (self.thinker_key(id), self.mob_flags(id));
        if self.body(id).def.is_some() && (!flags.contains(MobFlags::SENTINEL) || flags.contains(MobFlags::SCAVENGER)) {
            self.links.thinkers.insert(key);
        } else {
            self.links.thinkers.remove(&key);
        }
    }

    /// Spreads mobs evenly over the cycle, whatever pattern their ids have.
    fn thinker_key(&self, id: Id) -> (u64, Id) {
        (((id.0 as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) % self.rules.numbers.think_pulses as u64, id)
    }

    fn wake_contents(&mut self, holder: Owner) {
        if self.is_present(holder) {
            for id in self.links.dormant.remove(&holder).unwrap_or_default() {
                self.link_object(id);
            }
        }
    }

    fn lull_contents(&mut self, holder: Owner) {
        let held = self.everything_on(holder);
        for &id in held.iter().rev() {
            self.unlink_object(id);
        }
        if !held.is_empty() {
            self.links.dormant.entry(holder).or_default().extend(held);
        }
    }
}

/// What came last tends to go first, so this searches from the end.
pub fn remove(list: &mut Vec<Id>, id: Id) {
    if let Some(index) = list.iter().rposition(|&listed| listed == id) {
        list.remove(index);
    }
}
