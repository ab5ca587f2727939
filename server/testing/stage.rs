//! A world with no server around it: time passes when it is told to, and what players are shown is written down.

use super::Coverage;
use mudlark_script::{Diagnostic, Program, markup};
use mudlark_world::content::{Catalog, Rules};
use mudlark_world::{Client, Id, Message, Output, Saved, Settings, World};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::Arc;

/// For one player in one step. The oldest lines go first.
const MOST_BYTES_SEEN: usize = 16 << 20;

/// All that builders wrote.
pub struct Game {
    pub settings: Settings,
    pub rules: Rules,
    pub catalog: Arc<Catalog>,
    /// By their paths under `scripts/`.
    pub scripts: Vec<(String, Program)>,
}

pub struct Stage<'a> {
    pub game: &'a Game,
    pub world: World,
    seed: u64,
    coverage: &'a mut Coverage,
    output: Output,
    screens: FxHashMap<Id, Screen>,
}

/// The lines that a player has been shown, without their colours.
#[derive(Default)]
struct Screen {
    lines: VecDeque<String>,
    bytes: usize,
}

impl<'a> Stage<'a> {
    pub fn new(game: &'a Game, seed: u64, coverage: &'a mut Coverage) -> Stage<'a> {
        let world = start(game, Saved::default(), seed);
        Stage { game, world, seed, coverage, output: Output::default(), screens: FxHashMap::default() }
    }

    /// Only what the database would hold comes through. The players stay, as they do for the `restart` command.
    pub fn restart(&mut self) -> Result<(), String> {
        let mut saved = Saved::default();
        for row in self.world.rows() {
            row.state.map_or(Ok(()), |state| saved.add(row.key, &state))?;
        }
        let mut players: Vec<Id> = self.world.players().collect();
        players.sort_unstable();
        self.coverage.record(&self.world);
        self.seed = self.seed.wrapping_add(1);
        self.world = start(self.game, saved, self.seed);
        players.into_iter().for_each(|player| self.world.reinstate(player, Client::default()));
        Ok(())
    }

    pub fn pulse(&mut self) -> Result<(), Vec<Diagnostic>> {
        self.world.begin_pulse();
        while self.world.work() {}
        self.collect()
    }

    /// Writes down what has been shown. The errors are those of scripts that have failed meanwhile.
    pub fn collect(&mut self) -> Result<(), Vec<Diagnostic>> {
        self.world.take_output(&mut self.output);
        for (player, message) in self.output.messages() {
            if let Message::Text(text) = message {
                self.screens.entry(player).or_default().show(&markup::plain(text));
            }
        }
        let errors: Vec<Diagnostic> = self.world.take_problems().into_iter().filter(Diagnostic::is_error).collect();
        if errors.is_empty() { Ok(()) } else { Err(errors) }
    }

    pub fn clear_screens(&mut self) {
        self.screens.clear();
    }

    pub fn lines_seen(&self, player: Id) -> impl DoubleEndedIterator<Item = &str> {
        self.screens.get(&player).into_iter().flat_map(|screen| &screen.lines).map(String::as_str)
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.coverage.record(&self.world);
    }
}

impl Screen {
    fn show(&mut self, text: &str) {
        for line in text.lines().filter(|line| !line.is_empty()) {
            self.bytes += line.len();
            self.lines.push_back(line.into());
        }
        while self.bytes > MOST_BYTES_SEEN {
            self.bytes -= self.lines.pop_front().map_or(self.bytes, |line| line.len());
        }
    }
}

fn start(game: &Game, saved: Saved, seed: u64) -> World {
    let mut world = World::new(game.settings.clone(), game.rules.clone(), game.catalog.clone(), saved, seed);
    let programs = game.scripts.iter().map(|(path, program)| (path.clone(), Some(program.clone())));
    for error in world.set_scripts(programs) {
        world.report(&error);
    }
    world.start();
    world
}
