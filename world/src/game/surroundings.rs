//! The rooms around a creature that it could see into, each at its place on a grid.

use super::exits::Exit;
use crate::World;
use crate::content::{Direction, Effects, RoomFlags, Vnum};
use crate::state::{Id, Role};

/// Columns to the east and rows to the south.
pub type Cell = (i32, i32);

pub struct Nearby {
    pub vnum: Vnum,
    pub cell: Cell,
    /// From the viewer's room.
    pub route: Vec<Direction>,
    /// Nothing is known of it, not even its exits.
    pub is_unseen: bool,
}

impl World {
    /// Nearest first, and the viewer's own room first of all. Of two rooms that want one cell, the nearer has it.
    pub(crate) fn surroundings(&self, viewer: Id, (columns, rows): Cell) -> Vec<Nearby> {
        let start = Nearby { vnum: self.room_of(viewer), cell: (0, 0), route: Vec::new(), is_unseen: false };
        let (mut found, mut next) = (vec![start], 0);
        while let Some(room) = found.get(next) {
            let (vnum, (x, y), route, is_unseen) = (room.vnum, room.cell, room.route.clone(), room.is_unseen);
            for exit in self.obvious_exits(vnum).filter(|exit| !is_unseen && !exit.is_closed()) {
                let Some(cell) = exit.direction.step().map(|(east, south)| (x + east, y + south)) else { continue };
                let is_taken = found.iter().any(|other| other.vnum == exit.to || other.cell == cell);
                if !is_taken && cell.0.abs() <= columns && cell.1.abs() <= rows {
                    let route = [&route[..], &[exit.direction]].concat();
                    found.push(Nearby { vnum: exit.to, cell, route, is_unseen: !self.can_see_into(viewer, exit.to) });
                }
            }
            next += 1;
        }
        self.scripts.charge(40 * found.len());
        found
    }

    pub(crate) fn obvious_exits(&self, room: Vnum) -> impl Iterator<Item = Exit<'_>> {
        self.exits(room).filter(|exit| !exit.is_hidden())
    }

    pub(crate) fn can_see_into(&self, viewer: Id, room: Vnum) -> bool {
        let is_lit = || self.effects(viewer).contains(Effects::SEE_IN_DARK) || !self.is_dark(room);
        self.role(viewer) > Role::Player || (!self.room(room).def.flags.contains(RoomFlags::STAFF_ONLY) && is_lit())
    }
}
