//! Exits as they are now: the area file's, with what play has changed, and the ways through them.

use crate::World;
use crate::content::{Direction, DoorFlags, ExitDef, Vnum};
use crate::state::Owner;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

#[derive(Clone, Copy)]
pub struct Exit<'a> {
    pub direction: Direction,
    pub to: Vnum,
    pub state: DoorFlags,
    pub def: Option<&'a ExitDef>,
}

impl<'a> Exit<'a> {
    pub fn is_closed(&self) -> bool {
        self.state.contains(DoorFlags::CLOSED)
    }

    pub fn is_hidden(&self) -> bool {
        self.state.contains(DoorFlags::HIDDEN)
    }

    pub fn has_door(&self) -> bool {
        self.state.intersects(DoorFlags::DOOR | DoorFlags::CLOSED)
    }

    pub fn door_name(&self) -> &'a str {
        self.def.map(|def| &*def.door).filter(|name| !name.is_empty()).unwrap_or("door")
    }
}

impl World {
    pub(crate) fn exit_def(&self, room: Vnum, direction: Direction) -> Option<&ExitDef> {
        self.room(room).def.exits.iter().find(|exit| exit.direction == direction)
    }

    /// `None` too if the room behind it does not exist just now.
    pub(crate) fn exit(&self, room: Vnum, direction: Direction) -> Option<Exit<'_>> {
        self.exits(room).find(|exit| exit.direction == direction)
    }

    pub(crate) fn exits(&self, room: Vnum) -> impl Iterator<Item = Exit<'_>> {
        let (defs, changed) = (&self.room(room).def.exits, self.state.rooms.get(&room));
        Direction::ALL.iter().filter_map(move |&direction| {
            let def = defs.iter().find(|exit| exit.direction == direction);
            let to = changed.and_then(|room| find(&room.exits, direction)).unwrap_or(def.and_then(|def| def.to))?;
            let state =
                changed.and_then(|room| find(&room.doors, direction)).or(def.map(|def| def.state)).unwrap_or_default();
            self.is_present(Owner::Room(to)).then_some(Exit { direction, to, state, def })
        })
    }

    /// Changes one side of a door.
    pub(crate) fn set_door(&mut self, room: Vnum, direction: Direction, state: DoorFlags) {
        let usual = self.exit_def(room, direction).map(|def| def.state).unwrap_or_default();
        self.state.rooms.get_mut(&room).into_iter().for_each(|room| set(&mut room.doors, direction, state, usual));
    }

    /// Changes one side of an exit.
    pub(crate) fn set_exit(&mut self, room: Vnum, direction: Direction, to: Option<Vnum>) {
        let usual = self.exit_def(room, direction).and_then(|def| def.to);
        if let Some(room) = self.state.rooms.get_mut(&room) {
            set(&mut room.exits, direction, to, usual);
            room.doors.retain(|&(changed, _)| to.is_some() || changed != direction);
        }
    }

    /// The first step of the shortest way through open exits that `passable` allows. It pays for each room searched.
    pub(crate) fn first_step(&self, from: Vnum, goal: Vnum, passable: impl Fn(Vnum) -> bool) -> Option<Direction> {
        let mut seen = FxHashSet::from_iter([from]);
        let mut waiting = VecDeque::from([(from, None)]);
        while let Some((room, first)) = waiting.pop_front() {
            if room == goal {
                return first;
            }
            self.scripts.charge(4);
            for exit in self.exits(room).filter(|exit| !exit.is_closed()) {
                if seen.insert(exit.to) && passable(exit.to) {
                    waiting.push_back((exit.to, first.or(Some(exit.direction))));
                }
            }
        }
        None
    }
}

fn find<T: Copy>(changes: &[(Direction, T)], direction: Direction) -> Option<T> {
    changes.iter().find(|(changed, _)| *changed == direction).map(|&(_, value)| value)
}

/// Keeps a value only while it differs from the area file's, so that an edit there takes effect.
fn set<T: PartialEq>(changes: &mut Vec<(Direction, T)>, direction: Direction, value: T, usual: T) {
    changes.retain(|(changed, _)| *changed != direction);
    changes.extend((value != usual).then_some((direction, value)));
    changes.sort_by_key(|(direction, _)| *direction);
}
