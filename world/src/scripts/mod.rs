//! Where the language meets the game: the loaded scripts, events, built-ins, pauses and errors.

mod builtins;
mod checks;
mod dispatch;
mod evaluate;
mod events;
mod host;
mod library;
mod paused;
mod problems;

pub use checks::check_names;
pub use events::{EVENTS, EventKind, Happening};
pub use host::{owner_of, reference_to};
pub use library::ScriptId;
pub use paused::Runner;

use crate::settings::ScriptLimits;
use crate::state::{Id, Owner};
use mudlark_script::{Dialect, List, Machine, Text, Value};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::LazyLock;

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
            arg: Text::from_marked(""),
            args: (List::snapshot(Vec::new()), Vec::new()),
        }
    }

    pub fn begin_budget(&mut self, attended: bool, first_byte: usize) {
        self.machine.refuel();
        self.budget = Budget { attended, first_byte, ..Budget::default() };
    }

    pub fn steps_used(&self) -> i64 {
        self.budget.earlier_steps + self.machine.limits().steps as i64 - self.machine.steps_left()
    }

    /// Bills the running script, if there is one, for work that the game does. It fails when its built-in returns.
    #[inline]
    pub fn charge(&self, steps: usize) {
        if !self.running.is_empty() {
            let _ = self.machine.spend(steps);
        }
    }

    #[inline]
    pub fn charge_for_text(&self, bytes: usize, readers: usize) {
        self.charge(readers * (1 + bytes / 16));
    }

    /// After one handler has used up the budget, the next owner's still gets enough for a greeting or a guard.
    fn top_up(&mut self) {
        const GRACE: u64 = 1000;
        if self.machine.steps_left() < 0 {
            let used = self.steps_used();
            self.machine.refuel();
            let _ = self.machine.spend(self.machine.limits().steps.saturating_sub(GRACE) as usize);
            self.budget.earlier_steps += used - self.steps_used();
        }
    }
}
