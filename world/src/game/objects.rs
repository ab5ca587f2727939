//! Making, moving and destroying objects. Each is in exactly one place, because only these functions change that.

use super::links::remove;
use crate::World;
use crate::content::{COINS, DoorFlags, ObjectKind, Slot, Vnum};
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Object, Owner, Place};

/// How deep containers may nest, so that nothing that walks them can run out of stack.
pub const DEEPEST: usize = 16;

/// Which of a body's three sets of slots an object goes to.
#[derive(Clone, Copy, PartialEq)]
pub enum Layer {
    Equipment,
    Implant,
    Tattoo,
}

impl World {
    /// Makes an object without firing `load`.
    pub(crate) fn make_object(&mut self, row: Object) -> Option<Id> {
        if self.catalog.object(row.vnum).is_none()
            || !self.is_present(row.place.holder())
            || self.depth_of(row.place) >= DEEPEST
        {
            return None;
        }
        let id = Id(self.state.next_serial());
        self.state.objects.insert(id, Object { order: id.0, ..row });
        self.link_object(id);
        Some(id)
    }

    pub(crate) fn load_object(&mut self, vnum: Vnum, place: Place) -> Option<Id> {
        let id = self.make_object(Object { vnum, place, ..Object::default() })?;
        self.fire_load(Owner::Object(id));
        Some(id)
    }

    pub(crate) fn fire_load(&mut self, owner: Owner) {
        self.fire_after(&[owner], &Happening::new(EventKind::Load));
    }

    /// Adds to the coins that lie in a place, or starts a pile.
    pub(crate) fn make_coins(&mut self, amount: i64, place: Place) -> Option<Id> {
        let fits = |id: &&Id| {
            self.object(**id).vnum == COINS
                && !self.thing(**id).spent
                && self.amount(**id) <= Some(super::creatures::MOST_GOLD - amount)
        };
        self.scripts.charge(self.held_by(place.holder()).len() / 4);
        let pile = self.held_by(place.holder()).iter().find(fits).copied();
        let pile = pile.or_else(|| self.make_object(Object { vnum: COINS, place, ..Object::default() }))?;
        let total = self.amount(pile).unwrap_or(0) + amount;
        let name = if total == 1 { "a gold coin".into() } else { format!("a pile of {total} gold coins") };
        self.edit_object(pile, |object| (object.amount, object.name) = (Some(total), Some(name.into())));
        Some(pile)
    }

    /// Whether an object could be put in a place at all: not into itself, nor too deep.
    pub(crate) fn can_go(&self, id: Id, place: Place) -> bool {
        self.is_present(place.holder())
            && !self.containers_around(place).any(|container| container == id)
            && self.depth_of(place) + self.height_of(id) <= DEEPEST
    }

    pub(crate) fn move_object(&mut self, id: Id, place: Place) -> bool {
        if !self.is_present(Owner::Object(id)) || !self.can_go(id, place) {
            return false;
        }
        self.change_list_at(self.object(id).place, |list| remove(list, id));
        self.change_list_at(place, |list| list.push(id));
        let order = self.state.next_serial();
        self.edit_object(id, |object| (object.place, object.order, object.for_sale) = (place, order, false));
        true
    }

    /// Moves all that something has, dormant objects too. What cannot go there falls to the floor.
    pub(crate) fn spill(&mut self, from: Owner, to: Place) {
        let floor = Place::Floor(self.room_around(from));
        for id in self.everything_on(from) {
            self.scripts.charge(10);
            if !self.move_object(id, to) {
                self.move_object(id, floor);
            }
        }
        for id in self.links.dormant.remove(&from).unwrap_or_default() {
            self.edit_object(id, |object| object.place = to);
            self.links.dormant.entry(to.holder()).or_default().push(id);
        }
    }

    pub(crate) fn destroy_object(&mut self, id: Id) {
        if self.is_present(Owner::Object(id)) {
            self.unlink_object(id);
            self.delete_rows(Owner::Object(id));
        }
    }

    /// Deletes the rows of something that is no longer linked, and of all that it held.
    pub(crate) fn delete_rows(&mut self, owner: Owner) {
        let mut waiting = vec![owner];
        while let Some(owner) = waiting.pop() {
            waiting.extend(self.links.dormant.remove(&owner).into_iter().flatten().map(Owner::Object));
            self.state.slots.clear(&owner);
            self.scripts.library.block_keepers.remove(&owner);
            match owner {
                Owner::Object(id) => self.state.objects.remove(&id),
                Owner::Creature(id) => self.state.creatures.remove(&id),
                Owner::Room(_) => {}
            }
        }
    }

    /// A floor, an inventory or a container's contents.
    pub(crate) fn held_by(&self, holder: Owner) -> &[Id] {
        match holder {
            Owner::Room(vnum) => &self.room(vnum).objects,
            Owner::Creature(id) => &self.body(id).carried,
            Owner::Object(id) => &self.thing(id).contents,
        }
    }

    /// What it wears, then what it holds.
    pub(crate) fn everything_on(&self, holder: Owner) -> Vec<Id> {
        let worn: &[Id] = if let Owner::Creature(id) = holder { &self.body(id).worn } else { &[] };
        [worn, self.held_by(holder)].concat()
    }

    /// The room or the creature that has an object, however deep in containers.
    pub(crate) fn outermost_holder(&self, id: Id) -> Owner {
        self.object(self.containers_around(self.object(id).place).last().unwrap_or(id)).place.holder()
    }

    /// The room that something is in, whoever has it.
    pub(crate) fn room_around(&self, owner: Owner) -> Vnum {
        match owner {
            Owner::Room(vnum) => vnum,
            Owner::Creature(id) => self.room_of(id),
            Owner::Object(id) => match self.outermost_holder(id) {
                Owner::Object(_) => -1,
                holder => self.room_around(holder),
            },
        }
    }

    /// Whether at least `limit` copies exist outside players' hands.
    pub(crate) fn has_copies(&self, vnum: Vnum, limit: usize) -> bool {
        let Some(copies) = self.links.object_copies.get(&vnum).filter(|copies| copies.len() >= limit) else {
            return limit == 0;
        };
        let loose =
            |id: &&Id| !matches!(self.outermost_holder(**id), Owner::Creature(holder) if self.is_player(holder));
        copies.iter().inspect(|_| self.scripts.charge(1)).filter(loose).take(limit).count() == limit
    }

    pub(crate) fn object_name(&self, id: Id) -> &str {
        self.object(id).name.as_deref().unwrap_or(&self.thing(id).def.name)
    }

    pub(crate) fn kind_of(&self, id: Id) -> ObjectKind {
        self.thing(id).def.kind
    }

    /// Its hours, sips, charges or coins. `None` is endless.
    pub(crate) fn amount(&self, id: Id) -> Option<i64> {
        self.thing(id).def.amount.map(|full| self.object(id).amount.unwrap_or(full))
    }

    /// Takes one from its amount, unless that is endless.
    pub(crate) fn use_up_one(&mut self, id: Id) {
        if let Some(left) = self.amount(id) {
            self.edit_object(id, |object| object.amount = Some((left - 1).max(0)));
        }
    }

    pub(crate) fn lid(&self, id: Id) -> DoorFlags {
        self.object(id).lid.unwrap_or(self.thing(id).def.lid)
    }

    pub(crate) fn set_lid(&mut self, id: Id, lid: DoorFlags) {
        let changed = (lid != self.thing(id).def.lid).then_some(lid);
        self.edit_object(id, |object| object.lid = changed);
    }

    /// With all that it holds.
    pub(crate) fn weight_of(&self, id: Id) -> i64 {
        self.thing(id).def.weight + self.weight_on(Owner::Object(id))
    }

    pub(crate) fn weight_on(&self, holder: Owner) -> i64 {
        let held = self.everything_on(holder);
        self.scripts.charge(held.len());
        held.into_iter().map(|id| self.weight_of(id)).sum()
    }

    /// How many objects something has, however deep in containers.
    pub(crate) fn count_on(&self, holder: Owner) -> usize {
        let held = self.everything_on(holder);
        self.scripts.charge(held.len() / 4);
        let holders = held.iter().filter(|&&id| !self.thing(id).contents.is_empty());
        held.len() + holders.map(|&id| self.count_on(Owner::Object(id))).sum::<usize>()
    }

    pub(crate) fn layer_of(&self, id: Id) -> Layer {
        match self.kind_of(id) {
            ObjectKind::Implant => Layer::Implant,
            ObjectKind::Tattoo => Layer::Tattoo,
            _ => Layer::Equipment,
        }
    }

    pub(crate) fn slot_of(&self, id: Id) -> Option<Slot> {
        if let Place::Worn(_, slot) = self.object(id).place { Some(slot) } else { None }
    }

    pub(crate) fn worn_in(&self, creature: Id, layer: Layer) -> impl Iterator<Item = Id> {
        self.body(creature).worn.iter().copied().filter(move |&id| self.layer_of(id) == layer)
    }

    pub(crate) fn has_room_at(&self, creature: Id, layer: Layer, slot: Slot) -> bool {
        self.worn_in(creature, layer).filter(|&id| self.slot_of(id) == Some(slot)).count() < slot.room()
    }

    /// Innermost first.
    fn containers_around(&self, place: Place) -> impl Iterator<Item = Id> {
        let container = |place: Place| if let Place::Inside(id) = place { Some(id) } else { None };
        std::iter::successors(container(place), move |&id| container(self.object(id).place)).take(4 * DEEPEST)
    }

    fn depth_of(&self, place: Place) -> usize {
        self.containers_around(place).count()
    }

    fn height_of(&self, id: Id) -> usize {
        let contents = &self.thing(id).contents;
        self.scripts.charge(contents.len());
        1 + contents.iter().map(|&inner| self.height_of(inner)).max().unwrap_or(0)
    }
}
