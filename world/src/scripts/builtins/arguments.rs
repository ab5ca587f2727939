//! Reading entities from arguments. Null gives `None`, a stale reference ends the execution, and anything else that
//! does not fit is an error.

use crate::World;
use crate::content::{Direction, Vnum};
use crate::scripts::owner_of;
use crate::state::{Id, Owner};
use mudlark_script::{Call, Fault, Value};

/// A kind of argument: what it is called in errors, and which entities are of it.
pub struct Wanted<T>(&'static str, fn(Owner) -> Option<T>);

pub const ENTITY: Wanted<Owner> = Wanted("a creature, an object or a room", Some);
pub const CREATURE: Wanted<Id> =
    Wanted("a creature", |owner| if let Owner::Creature(id) = owner { Some(id) } else { None });
pub const OBJECT: Wanted<Id> = Wanted("an object", |owner| if let Owner::Object(id) = owner { Some(id) } else { None });
pub const ROOM: Wanted<Vnum> = Wanted("a room", |owner| if let Owner::Room(vnum) = owner { Some(vnum) } else { None });

impl World {
    pub(super) fn optional<T>(&self, call: &Call, index: usize, wanted: Wanted<T>) -> Result<Option<T>, Fault> {
        match self.even_stale(call, index, wanted)? {
            Some((_, false)) => Err(Fault::stop()),
            found => Ok(found.map(|(found, _)| found)),
        }
    }

    /// Null is an error.
    pub(super) fn required<T>(&self, call: &Call, index: usize, wanted: Wanted<T>) -> Result<T, Fault> {
        let noun = wanted.0;
        self.optional(call, index, wanted)?.ok_or_else(|| call.mismatch(index, noun))
    }

    /// A stale reference of any kind gives `None` too.
    pub(super) fn if_present<T>(&self, call: &Call, index: usize, wanted: Wanted<T>) -> Result<Option<T>, Fault> {
        match call.arg(index) {
            Value::Entity(entity) if owner_of(*entity).is_some_and(|owner| !self.is_present(owner)) => Ok(None),
            _ => self.optional(call, index, wanted),
        }
    }

    /// An int stands for a room.
    pub(super) fn entity_or_room(&self, call: &Call, index: usize) -> Result<Option<Owner>, Fault> {
        match call.arg(index) {
            Value::Int(_) => Ok(self.room_argument(call, index)?.map(Owner::Room)),
            _ => self.optional(call, index, ENTITY),
        }
    }

    /// A room, or the int of one.
    pub(super) fn room_argument(&self, call: &Call, index: usize) -> Result<Option<Vnum>, Fault> {
        let Value::Int(number) = *call.arg(index) else { return self.optional(call, index, ROOM) };
        let room = Vnum::try_from(number).ok().filter(|&vnum| self.is_present(Owner::Room(vnum)));
        room.map(Some).ok_or_else(|| Fault::error(format!("there is no room {number}")))
    }

    /// The position of a word among some.
    pub(super) fn word_argument(
        &self,
        call: &Call,
        index: usize,
        known: &[&'static str],
    ) -> Result<&'static str, Fault> {
        let word = call.text(index, self)?;
        known.iter().copied().find(|known| known.eq_ignore_ascii_case(word.as_str())).ok_or_else(|| {
            Fault::error(format!("{} is not known here", call.arg(index).described()))
                .among(word.as_str(), known.iter().copied())
        })
    }

    pub(super) fn direction_argument(&self, call: &Call, index: usize) -> Result<Direction, Fault> {
        let word = call.text(index, self)?;
        Direction::abbreviated(word.as_str())
            .ok_or_else(|| call.mismatch(index, "a direction").among(word.as_str(), Direction::NAMES.iter().copied()))
    }

    /// The owner of the running execution, if it is a mob.
    pub(super) fn current_mob(&self) -> Option<Id> {
        self.current_owner().and_then(CREATURE.1).filter(|&id| self.body(id).def.is_some())
    }

    fn even_stale<T>(
        &self,
        call: &Call,
        index: usize,
        Wanted(noun, pick): Wanted<T>,
    ) -> Result<Option<(T, bool)>, Fault> {
        let owner = match call.arg(index) {
            Value::Null => return Ok(None),
            Value::Entity(entity) => owner_of(*entity),
            _ => None,
        };
        owner
            .and_then(|owner| Some((pick(owner)?, self.is_present(owner))))
            .map(Some)
            .ok_or_else(|| call.mismatch(index, noun))
    }
}

/// A number too large to be any vnum gives one that nothing has.
pub fn vnum_argument(call: &Call, index: usize) -> Result<Vnum, Fault> {
    call.int(index).map(|number| Vnum::try_from(number).ok().filter(|&vnum| vnum >= 0).unwrap_or(Vnum::MIN))
}
