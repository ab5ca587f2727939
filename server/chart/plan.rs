//! Which rooms are drawn together, on what level, and in which cells.

use super::grid::{self, Cell, Link};
use mudlark_world::Vnum;
use mudlark_world::content::{Area, Catalog, Direction, ExitDef, RoomDef};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub struct Plan<'a> {
    pub area: &'a Area,
    pub catalog: &'a Catalog,
    pub start_room: Vnum,
    /// The main level first, then those above it, those below, and the islands.
    pub pieces: Vec<Piece>,
    own: FxHashMap<Vnum, &'a RoomDef>,
}

/// Rooms that are joined without going up or down, and signposts to the rooms of other areas that they lead to.
pub struct Piece {
    /// `None` for an island, which no exit joins to the rest of the area.
    pub level: Option<i32>,
    pub vnums: Vec<Vnum>,
    pub cells: Vec<Cell>,
    /// Each exit on the level, and whether it can be drawn as a straight line.
    pub ways: Vec<(Link, Direction, bool)>,
}

impl<'a> Plan<'a> {
    pub fn of(area: &'a Area, catalog: &'a Catalog, start_room: Vnum) -> Plan<'a> {
        let own = area.rooms.iter().map(|room| (room.vnum, &**room)).collect();
        let mut plan = Plan { area, catalog, start_room, pieces: Vec::new(), own };
        let mut neighbors = FxHashMap::<Vnum, Vec<(Vnum, Direction)>>::default();
        for room in &area.rooms {
            for (exit, to) in plan.exits(room.vnum).filter(|(_, to)| plan.room(*to).is_some()) {
                neighbors.entry(room.vnum).or_default().push((to, exit.direction));
                neighbors.entry(to).or_default().push((room.vnum, exit.direction.opposite()));
            }
        }
        let neighbors = |vnum: Vnum| neighbors.get(&vnum).into_iter().flatten().copied();

        let (mut groups, mut group_of) = (Vec::<Vec<Vnum>>::new(), FxHashMap::default());
        for room in &area.rooms {
            let (mut group, mut waiting) = (Vec::new(), VecDeque::from([room.vnum]));
            while let Some(vnum) = waiting.pop_front() {
                if *group_of.entry(vnum).or_insert(usize::MAX) == usize::MAX {
                    group_of.insert(vnum, groups.len());
                    group.push(vnum);
                    waiting.extend(neighbors(vnum).filter(|(_, way)| way.step().is_some()).map(|(to, _)| to));
                }
            }
            groups.extend((!group.is_empty()).then_some(group));
        }

        // Levels are counted from the largest piece that stairs lead to.
        let (mut levels, mut by_size) = (vec![None; groups.len()], Vec::from_iter(0..groups.len()));
        by_size.sort_by_key(|&index| std::cmp::Reverse(groups[index].len()));
        for first in by_size {
            let mut waiting = VecDeque::from([(first, 0)]);
            while let Some((index, level)) = waiting.pop_front() {
                if levels[index].is_none() {
                    levels[index] = Some(level);
                    let stairs = groups[index].iter().flat_map(|&vnum| neighbors(vnum));
                    let is_joined = plan.pieces.is_empty() || stairs.clone().any(|(to, _)| group_of[&to] != index);
                    plan.pieces.push(plan.piece(&groups[index], is_joined.then_some(level)));
                    waiting.extend(
                        stairs.map(|(to, way)| (group_of[&to], level + if way == Direction::Up { 1 } else { -1 })),
                    );
                }
            }
        }
        plan.pieces.sort_by_key(|piece| piece.level.map_or((true, i32::MAX), |level| (level < 0, level.abs())));
        plan
    }

    /// `None` for a room of another area.
    pub fn room(&self, vnum: Vnum) -> Option<&'a RoomDef> {
        self.own.get(&vnum).copied()
    }

    pub fn exits(&self, vnum: Vnum) -> impl Iterator<Item = (&'a ExitDef, Vnum)> + use<'a> {
        let room = self.room(vnum).or_else(|| self.catalog.room(vnum).map(|room| &**room));
        room.into_iter().flat_map(|room| &room.exits).filter_map(|exit| Some((exit, exit.to?)))
    }

    /// The exit that goes the opposite way between the same two rooms.
    pub fn way_back(&self, from: Vnum, direction: Direction, to: Vnum) -> Option<&'a ExitDef> {
        self.exits(to)
            .find(|&(exit, back)| exit.direction == direction.opposite() && back == from)
            .map(|(exit, _)| exit)
    }

    pub fn area_name_of(&self, vnum: Vnum) -> String {
        self.catalog.area_of(vnum).map_or("No such room".into(), |area| mudlark_script::markup::plain(&area.name))
    }

    fn piece(&self, rooms: &[Vnum], level: Option<i32>) -> Piece {
        let index_of: FxHashMap<Vnum, usize> = rooms.iter().copied().zip(0..).collect();
        let (mut vnums, mut ways) = (rooms.to_vec(), Vec::new());
        for (from, &vnum) in rooms.iter().enumerate() {
            for (exit, target) in self.exits(vnum) {
                let Some(step) = exit.direction.step() else { continue };
                let to = index_of.get(&target).copied().unwrap_or_else(|| {
                    vnums.push(target);
                    vnums.len() - 1
                });
                let is_doubtful = to >= rooms.len() || self.way_back(vnum, exit.direction, target).is_none();
                ways.push((is_doubtful, Link { from, to, step }, exit.direction));
            }
        }
        // Where they cannot all be straight, the exits that go both ways have the first claim.
        ways.sort_by_key(|&(is_doubtful, ..)| is_doubtful);
        let links: Vec<Link> = ways.iter().map(|&(_, link, _)| link).collect();
        let (cells, straight) = grid::arrange(vnums.len(), &links);
        let ways = ways.into_iter().zip(straight).map(|((_, link, way), is_straight)| (link, way, is_straight));
        Piece { level, vnums, cells, ways: ways.collect() }
    }
}
