//! Where the language meets the game: the loaded scripts, events, built-ins, pauses and errors.

mod builtins;
mod checks;
mod dispatch;
mod evaluate;
mod events;
mod hoards;
mod host;
mod library;
mod paused;
mod problems;

pub use checks::{check_names, named_by};
pub use events::{EVENTS, EventKind, Happening};
pub use host::{owner_of, reference_to};
pub use library::ScriptId;
pub use paused::Runner;

use crate::settings::ScriptLimits;
use crate::state::{Id, Owner};
use mudlark_script::{Dialect, List, Machine, Text, Value};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::LazyLock;

/// How much of the game's own work one transaction does before its loops over items, targets and followers stop.
const MOST_GAME_STEPS: usize = 500_000;
/// After a handler has used up the budget, the next owners' still get enough for a greeting or a guard; but only so often.
const GRACE_STEPS: u64 = 2000;
const MOST_GRACES: u32 = 8;

/// The game's events and built-ins.
pub fn dialect() -> &'static Dialect {
    static DIALECT: LazyLock<Dialect> = LazyLock::new(|| {
        Dialect::new(EVENTS, builtins::all().iter().map(|&(group, builtin)| (group, &builtin.signature)))
    });
    &DIALECT
}

pub struct Scripts {
    pub machine: Rc<Machine>,
    pub library: library::Library,
    /// The executions under way, each set off by the one before it.
    pub running: Vec<Running>,
    pub paused: paused::PausedSet,
    pub problems: problems::Problems,
    /// The builders who trace each owner.
    pub tracers: FxHashMap<Owner, Vec<Id>>,
    /// The lines that have run, in scripts compiled for coverage.
    pub covered: BTreeMap<String, BTreeSet<u32>>,
    budget: Budget,
    hoards: hoards::Hoards,
    /// `$arg` and `$args` are written over the last event's, so that a guard on them allocates nothing.
    arg: Text,
    args: (List, Vec<Value>),
}

pub struct Running {
    pub runner: Runner,
    /// An action has succeeded.
    pub acted: bool,
    /// Its owner is gone, or a sibling used `nuke`.
    pub ended: bool,
}

/// What one command, or one job of a pulse, has used.
#[derive(Default)]
struct Budget {
    /// A player's command is behind it.
    attended: bool,
    /// Where its output starts.
    first_byte: usize,
    /// Steps from before the budget was last topped up.
    earlier_steps: i64,
    /// An event found no depth left, and the action that fired it has yet to fail for that.
    too_deep: bool,
    /// The chain of scripts under way has gone too deep, and sets off no more until it has unwound.
    unwinding: bool,
    /// A script has been given a strike for using it up.
    blamed: bool,
    graces: u32,
    /// How many errors staff have been shown.
    reports: u32,
    /// Tells one budget from the next.
    number: u64,
    /// The work that the game has done on no script's account.
    game_steps: Cell<usize>,
    /// The bytes of large stored values that no script has been billed for yet. Every player's reply waits for them.
    bulk: Cell<u64>,
}

impl Scripts {
    pub fn new(limits: &ScriptLimits) -> Scripts {
        Scripts {
            machine: Rc::new(Machine::new(dialect(), limits.language)),
            library: Default::default(),
            running: Vec::new(),
            paused: Default::default(),
            problems: Default::default(),
            tracers: FxHashMap::default(),
            covered: BTreeMap::new(),
            budget: Budget::default(),
            hoards: Default::default(),
            arg: Text::from_marked(""),
            args: (List::snapshot(Vec::new()), Vec::new()),
        }
    }

    pub fn begin_budget(&mut self, attended: bool, first_byte: usize) {
        self.machine.refuel();
        self.budget = Budget { attended, first_byte, number: self.budget.number + 1, ..Budget::default() };
    }

    pub fn steps_used(&self) -> i64 {
        self.budget.earlier_steps + self.machine.limits().steps as i64 - self.machine.steps_left()
    }

    /// Bills the running script, if there is one, for work that the game does. It fails when its built-in returns.
    #[inline]
    pub fn charge(&self, steps: usize) {
        if self.running.is_empty() {
            self.budget.game_steps.set(self.budget.game_steps.get() + steps);
        } else {
            let _ = self.machine.spend(steps);
        }
    }

    pub fn game_steps(&self) -> usize {
        self.budget.game_steps.get()
    }

    /// Whether a loop in the game should stop short, since the script or the command behind it has had its share.
    pub fn is_overworked(&self) -> bool {
        if self.running.is_empty() { self.game_steps() > MOST_GAME_STEPS } else { self.machine.steps_left() < 0 }
    }

    #[inline]
    pub fn charge_for_text(&self, bytes: usize, readers: usize) {
        self.charge(readers * (1 + bytes / if self.running.is_empty() { 256 } else { 16 }));
    }

    /// Whether there are steps for another handler, if need be by grace.
    #[inline]
    fn has_steps(&mut self) -> bool {
        if self.machine.steps_left() < 0 && self.running.is_empty() && self.budget.graces < MOST_GRACES {
            let used = self.steps_used();
            self.machine.refuel();
            let _ = self.machine.spend(self.machine.limits().steps.saturating_sub(GRACE_STEPS) as usize);
            self.budget.earlier_steps += used - self.steps_used();
            self.budget.graces += 1;
        }
        self.machine.steps_left() >= 0
    }
}
