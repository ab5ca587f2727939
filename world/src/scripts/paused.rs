//! Executions that wait for a later pulse.

use super::library::Loaded;
use super::{Happening, ScriptId};
use crate::World;
use crate::state::Owner;
use mudlark_script::{Diagnostic, Execution, Phase};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What an execution takes besides its values.
const OVERHEAD_BYTES: usize = 400;

/// Whom an execution belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Runner {
    Owner(Owner),
    /// `after init`.
    Script(ScriptId),
    /// `mudlark eval`.
    Nobody,
}

#[derive(Default)]
pub struct PausedSet {
    /// By a number that rises, so in the order in which they paused.
    all: BTreeMap<u64, Paused>,
    timers: BTreeSet<(u64, u64)>,
    by_runner: FxHashMap<Runner, Vec<u64>>,
    last_number: u64,
    bytes: usize,
}

pub struct Paused {
    pub execution: Execution,
    pub runner: Runner,
    pub loaded: Rc<Loaded>,
    pub wakes: u64,
    chain: Option<Box<Chain>>,
    bytes: usize,
}

/// What it takes to try the next handler, should a guard decline after the pause.
pub struct Chain {
    pub phase: Phase,
    pub happening: Happening<'static>,
    pub next: usize,
}

impl Runner {
    pub fn owner(self) -> Option<Owner> {
        if let Runner::Owner(owner) = self { Some(owner) } else { None }
    }
}

impl PausedSet {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn last_number(&self) -> u64 {
        self.last_number
    }

    pub fn iter(&self) -> impl Iterator<Item = &Paused> {
        self.all.values()
    }

    /// The numbers of those whose time has come. They stay paused until they are resumed.
    pub fn take_due(&mut self, clock: u64) -> impl Iterator<Item = u64> {
        std::iter::from_fn(move || {
            self.timers
                .first()
                .is_some_and(|&(wakes, _)| wakes <= clock)
                .then(|| self.timers.pop_first())?
                .map(|due| due.1)
        })
    }

    fn remove(&mut self, number: u64) -> Option<Paused> {
        let paused = self.all.remove(&number)?;
        self.timers.remove(&(paused.wakes, number));
        self.bytes -= paused.bytes;
        if let Some(numbers) = self.by_runner.get_mut(&paused.runner) {
            numbers.retain(|&other| other != number);
            if numbers.is_empty() {
                self.by_runner.remove(&paused.runner);
            }
        }
        Some(paused)
    }
}

impl World {
    pub(crate) fn has_paused(&self, owner: Owner) -> bool {
        self.scripts.paused.by_runner.contains_key(&Runner::Owner(owner))
    }

    pub(super) fn pause(
        &mut self,
        mut execution: Execution,
        pulses: u64,
        runner: Runner,
        loaded: &Rc<Loaded>,
        chain: Option<Box<Chain>>,
    ) {
        let (machine, limits, set) = (self.scripts.machine.clone(), &self.settings.scripts, &mut self.scripts.paused);
        let bytes =
            OVERHEAD_BYTES + execution.memory(&machine) + chain.as_ref().map_or(0, |chain| chain.happening.arg.len());
        let passed = if set.by_runner.get(&runner).is_some_and(|numbers| numbers.len() >= limits.paused) {
            Some(("paused", format!("one owner may have {} paused executions", limits.paused)))
        } else {
            (set.bytes + bytes > limits.paused_bytes).then(|| {
                ("paused_bytes", format!("all paused executions together may hold {} bytes", limits.paused_bytes))
            })
        };
        let Some((key, message)) = passed else {
            let wakes = self.state.counters.clock.saturating_add(pulses);
            set.last_number += 1;
            set.bytes += bytes;
            set.timers.insert((wakes, set.last_number));
            set.by_runner.entry(runner).or_default().push(set.last_number);
            set.all.insert(set.last_number, Paused { execution, runner, loaded: loaded.clone(), wakes, chain, bytes });
            return;
        };
        if let Some(place) = execution.place(&machine) {
            let mut error = Diagnostic::error(&place.source, place.span, message);
            error.help(format!("the limit is `{key}`, under `[scripts]` in the config"));
            self.report_failure(runner, error);
        }
        machine.finish(execution);
    }

    pub(crate) fn resume(&mut self, number: u64) {
        let Some(Paused { execution, runner, loaded, chain, .. }) = self.scripts.paused.remove(number) else { return };
        if loaded.set_aside.get() {
            return self.scripts.machine.finish(execution);
        }
        let mut chain = chain;
        let (_, declined) = self.run_execution(execution, runner, &loaded, || chain.take());
        if let Some(chain) = chain.filter(|_| declined && runner.owner().is_none_or(|owner| self.is_present(owner))) {
            self.run_handlers(runner, &loaded, chain.phase, &chain.happening, chain.next);
        }
    }

    /// Ends the executions that have paused since [`PausedSet::last_number`] gave this.
    pub(crate) fn end_pauses_after(&mut self, number: u64) {
        for later in number + 1..=self.scripts.paused.last_number {
            self.scripts.paused.remove(later);
        }
    }

    /// Ends a runner's paused executions, and those among the outermost `below` that are running. Returns how many
    /// were paused.
    pub(crate) fn end_executions(&mut self, runner: Runner, below: usize) -> usize {
        for running in self.scripts.running.iter_mut().take(below).filter(|running| running.runner == runner) {
            running.ended = true;
        }
        let numbers = self.scripts.paused.by_runner.remove(&runner).unwrap_or_default();
        for paused in numbers.iter().filter_map(|&number| self.scripts.paused.remove(number)) {
            self.scripts.machine.finish(paused.execution);
        }
        numbers.len()
    }
}
