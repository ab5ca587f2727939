//! Gives rooms cells so that as many exits as possible run straight and the right way.
//!
//! An exit is two rules, one for each axis: "in the same column", "at least one row lower". Rules are taken one by one,
//! pushing rooms along as needed, so a loop with unequal sides stretches. One that contradicts the others is left out.

use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// Bounds the effort spent on one piece, in rooms looked at, so that a huge maze is drawn less tidily but is drawn.
const EFFORT: usize = 20_000_000;
/// How many cells of longer links it is worth to be rid of one clash.
const CLASH_COST: usize = 8;

/// A column and a row.
pub type Cell = [i32; 2];

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    /// To the east and to the south.
    pub step: (i32, i32),
}

/// On an axis, the second room is at least this far beyond the first.
type Rule = (usize, usize, usize, i32);

struct Grid {
    cells: Vec<Cell>,
    /// For each room and axis, the rooms that must stay so far beyond it.
    rules: Vec<[Vec<(usize, i32)>; 2]>,
    kept: Vec<Link>,
    /// The moves since the last decision: room, axis and old place.
    moves: Vec<(usize, usize, i32)>,
    effort: usize,
}

/// Gives each room a cell of its own, counted from 0, and tells for each link whether a straight line can show it.
pub fn arrange(rooms: usize, links: &[Link]) -> (Vec<Cell>, Vec<bool>) {
    let rules = vec![Default::default(); rooms];
    let mut grid = Grid { cells: first_guess(rooms, links), rules, kept: Vec::new(), moves: Vec::new(), effort: 0 };
    let mut ports = FxHashSet::default();
    for &link in links.iter().filter(|link| link.from != link.to) {
        let ends = [(link.from, link.step), (link.to, (-link.step.0, -link.step.1))];
        if !ends.iter().any(|end| ports.contains(end)) && grid.adopt(&rules_of(link)) {
            ports.extend(ends);
            grid.kept.push(link);
        }
    }
    grid.tighten();
    grid.separate();
    grid.tighten();
    for _ in 0..4 {
        grid.turn_about();
        grid.tighten();
    }
    let cells = compacted(without_overlaps(grid.cells));
    let taken: FxHashSet<Cell> = cells.iter().copied().collect();
    let is_straight = |link: &Link| {
        let (from, to) = (cells[link.from], cells[link.to]);
        ((to[0] - from[0]).signum(), (to[1] - from[1]).signum()) == link.step
            && !between(from, to).any(|cell| taken.contains(&cell))
    };
    let straight = links.iter().map(is_straight).collect();
    (cells, straight)
}

impl Grid {
    /// Takes all the rules, or none of them.
    fn adopt(&mut self, rules: &[Rule]) -> bool {
        self.moves.clear();
        for (count, &(axis, first, second, gap)) in rules.iter().enumerate() {
            self.rules[first][axis].push((second, gap));
            if !self.push(axis, second, self.cells[first][axis] + gap, first) {
                self.retract(&rules[..=count]);
                return false;
            }
        }
        true
    }

    fn retract(&mut self, rules: &[Rule]) {
        rules.iter().for_each(|&(axis, first, ..)| _ = self.rules[first][axis].pop());
        self.moves.drain(..).rev().for_each(|(room, axis, old)| self.cells[room][axis] = old);
    }

    /// Moves a room on to `place`, and with it all that the rules demand. It fails if `fixed` would have to move.
    fn push(&mut self, axis: usize, room: usize, place: i32, fixed: usize) -> bool {
        let mut waiting = VecDeque::from([(room, place)]);
        while let Some((room, place)) = waiting.pop_front() {
            self.effort += 1;
            if self.cells[room][axis] >= place {
                continue;
            } else if room == fixed || self.effort > 2 * EFFORT {
                return false;
            }
            self.moves.push((room, axis, std::mem::replace(&mut self.cells[room][axis], place)));
            waiting.extend(self.rules[room][axis].iter().map(|&(other, gap)| (other, place + gap)));
        }
        true
    }

    /// Rooms are only ever pushed one way, so this lets `tighten` work from the other side. It also drops the rules that
    /// parted rooms, of which later ones have made many needless.
    fn turn_about(&mut self) {
        self.cells.iter_mut().for_each(|cell| *cell = cell.map(|place| -place));
        self.rules.fill(Default::default());
        for link in &mut self.kept {
            link.step = (-link.step.0, -link.step.1);
            rules_of(*link)
                .into_iter()
                .for_each(|(axis, first, second, gap)| self.rules[first][axis].push((second, gap)));
        }
    }

    /// Pushing leaves rooms behind on long links. This draws them after.
    fn tighten(&mut self) {
        let mut best = self.cost();
        for _ in 0..self.cells.len() {
            let before = best;
            for index in 0..self.kept.len() * 2 {
                let (Link { from, to, .. }, axis) = (self.kept[index / 2], index % 2);
                let (near, far) = if self.cells[from][axis] < self.cells[to][axis] { (from, to) } else { (to, from) };
                while self.cells[far][axis] - self.cells[near][axis] > 1 && self.effort < EFFORT {
                    self.moves.clear();
                    let cost = self.push(axis, near, self.cells[near][axis] + 1, far).then(|| self.cost());
                    let Some(cost) = cost.filter(|cost| cost.0 <= best.0 && cost.1 <= best.1) else {
                        self.retract(&[]);
                        break;
                    };
                    best = cost;
                }
            }
            if best == before {
                break;
            }
        }
    }

    /// Wherever a room lies on another or on a link, adds the rule that parts them most cheaply.
    fn separate(&mut self) {
        let mut hopeless = FxHashSet::default();
        for _ in 0..self.cells.len() * 4 {
            let clash = self.clashes().into_iter().find(|clash| !hopeless.contains(clash));
            let Some((room, ends)) = clash.filter(|_| self.effort < EFFORT) else { return };
            let sides = [0, 1]
                .into_iter()
                .flat_map(|axis| [ends.map(|end| (axis, room, end, 1)), ends.map(|end| (axis, end, room, 1))]);
            let tried = sides.filter_map(|rules| {
                let (length, clashes) = self.adopt(&rules).then(|| self.cost())?;
                self.retract(&rules);
                Some((length + CLASH_COST * clashes, rules))
            });
            match tried.min() {
                Some((_, rules)) => _ = self.adopt(&rules),
                None => _ = hopeless.insert((room, ends)),
            }
        }
    }

    /// Each room that is in the way, with the ends of what it is in the way of.
    fn clashes(&mut self) -> Vec<(usize, [usize; 2])> {
        let (mut occupant, mut found) = (FxHashMap::default(), Vec::new());
        for (room, &cell) in self.cells.iter().enumerate() {
            let first = *occupant.entry(cell).or_insert(room);
            found.extend((first != room).then_some((room, [first; 2])));
        }
        for link in &self.kept {
            let crossed = between(self.cells[link.from], self.cells[link.to]).inspect(|_| self.effort += 1);
            found.extend(crossed.filter_map(|cell| Some((*occupant.get(&cell)?, [link.from, link.to]))));
        }
        self.effort += self.cells.len() + self.kept.len();
        found
    }

    /// The length of all links, and the number of clashes.
    fn cost(&mut self) -> (usize, usize) {
        let length = |link: &Link| [0, 1].map(|axis| self.cells[link.from][axis].abs_diff(self.cells[link.to][axis]));
        (self.kept.iter().flat_map(length).sum::<u32>() as usize, self.clashes().len())
    }
}

fn rules_of(Link { from, to, step }: Link) -> Vec<Rule> {
    let on_axis = |(axis, step): (usize, i32)| match step {
        0 => vec![(axis, from, to, 0), (axis, to, from, 0)],
        1 => vec![(axis, from, to, 1)],
        _ => vec![(axis, to, from, 1)],
    };
    [(0, step.0), (1, step.1)].into_iter().flat_map(on_axis).collect()
}

/// Each room one step from the one that it is first reached from. On a true grid, that is the answer.
fn first_guess(rooms: usize, links: &[Link]) -> Vec<Cell> {
    let (mut neighbors, mut cells) = (vec![Vec::new(); rooms], vec![None; rooms]);
    for &Link { from, to, step: (east, south) } in links {
        neighbors[from].push((to, east, south));
        neighbors[to].push((from, -east, -south));
    }
    let mut waiting = VecDeque::from([(0, [0, 0])]);
    while let Some((room, [x, y])) = waiting.pop_front() {
        if cells[room].is_none() {
            cells[room] = Some([x, y]);
            waiting.extend(neighbors[room].iter().map(|&(to, east, south)| (to, [x + east, y + south])));
        }
    }
    cells.into_iter().map(Option::unwrap_or_default).collect()
}

/// The cells that a straight line passes through, without its ends.
fn between(from: Cell, to: Cell) -> impl Iterator<Item = Cell> {
    let steps = (to[0] - from[0]).abs().max((to[1] - from[1]).abs());
    let along = move |step: i32, axis: usize| f64::from(to[axis] - from[axis]) * f64::from(step) / f64::from(steps);
    (1..steps).map(move |step| [0, 1].map(|axis| from[axis] + along(step, axis).round() as i32))
}

/// A room that still shares its cell goes to a free one nearby.
fn without_overlaps(mut cells: Vec<Cell>) -> Vec<Cell> {
    let mut taken = FxHashSet::default();
    let crowded: Vec<usize> = (0..cells.len()).filter(|&room| !taken.insert(cells[room])).collect();
    for room in crowded {
        let [x, y] = cells[room];
        let ring = |far: i32| {
            (-far..=far).flat_map(move |near| {
                [[x + far, y + near], [x + near, y + far], [x - far, y + near], [x + near, y - far]]
            })
        };
        cells[room] = (1..).flat_map(ring).find(|&cell| taken.insert(cell)).unwrap_or_default();
    }
    cells
}

/// Without empty columns and rows.
fn compacted(mut cells: Vec<Cell>) -> Vec<Cell> {
    for axis in [0, 1] {
        let mut used: Vec<i32> = cells.iter().map(|cell| cell[axis]).collect();
        used.sort_unstable();
        used.dedup();
        cells.iter_mut().for_each(|cell| cell[axis] = used.partition_point(|&place| place < cell[axis]) as i32);
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::test_runner::{Config, RngSeed};

    fn links(listed: &[(usize, usize, i32, i32)]) -> Vec<Link> {
        listed.iter().map(|&(from, to, east, south)| Link { from, to, step: (east, south) }).collect()
    }

    #[test]
    fn a_loop_with_unequal_sides_stretches() {
        let ring = links(&[(0, 1, 1, 0), (1, 2, 1, 0), (2, 3, 0, 1), (3, 4, -1, 0), (4, 0, 0, -1)]);
        assert_eq!(arrange(5, &ring), (vec![[0, 0], [1, 0], [2, 0], [2, 1], [0, 1]], vec![true; 5]));
    }

    #[test]
    fn two_rooms_that_want_one_cell_are_parted() {
        let hook = links(&[(0, 1, 1, 0), (1, 2, 0, 1), (2, 3, -1, 0), (3, 4, 0, -1)]);
        assert_eq!(arrange(5, &hook).1, [true; 4]);
    }

    proptest::proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

        #[test]
        fn in_any_maze_each_room_has_its_own_cell(
            listed in proptest::collection::vec((0..12usize, 0..12usize, -1..=1, -1..=1), 0..40)
        ) {
            let maze: Vec<Link> = links(&listed).into_iter().filter(|link| link.step != (0, 0)).collect();
            assert_eq!(arrange(12, &maze).0.into_iter().collect::<FxHashSet<_>>().len(), 12);
        }
    }
}
