//! Run-time errors on their way to the log and the builders, and scripts that take too much.

use super::Runner;
use super::library::Loaded;
use crate::World;
use crate::state::Owner;
use mudlark_script::{Diagnostic, Span, markup};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

const MOST_REMEMBERED: usize = 50;
/// How long an error at one place stays quiet: briefly if a player set it off, since a builder may be trying it out.
const QUIET_SECONDS: f64 = 600.0;
const QUIET_SECONDS_ATTENDED: f64 = 2.0;
/// How many commands may each show it before that.
const REPORTS_ATTENDED: u32 = 3;
const MOST_REPORTS_AT_ONCE: u32 = 20;
const MOST_STRIKES: u32 = 3;
const STEPS_PER_BULK_BYTE: u64 = 2;

#[derive(Default)]
pub struct Problems {
    /// The latest last.
    pub recent: VecDeque<Diagnostic>,
    repeats: FxHashMap<(String, Span), Repeats>,
}

/// The failures at one place.
#[derive(Default)]
struct Repeats {
    /// The pulse at which the current spell of reports began, and how many it has had.
    since: u64,
    reports: u32,
    /// The number of the last report's budget.
    budget: u64,
    unreported: u64,
}

impl Problems {
    pub fn remember(&mut self, diagnostic: &Diagnostic) {
        self.recent.retain(|old| old.span != diagnostic.span || old.source.path() != diagnostic.source.path());
        self.recent.push_back(diagnostic.clone());
        if self.recent.len() > MOST_REMEMBERED {
            self.recent.pop_front();
        }
    }

    /// A new version is in force, so what was wrong with the earlier ones is no news.
    pub fn forget_file(&mut self, path: &str) {
        self.recent.retain(|old| old.source.path() != path);
    }

    pub fn has_refused_successor_of(&self, loaded: &Loaded) -> bool {
        let own = loaded.script.program().source();
        let is_successor =
            |problem: &Diagnostic| problem.source.path() == own.path() && problem.source.text() != own.text();
        self.recent.iter().any(|problem| problem.is_error() && problem.notes.is_empty() && is_successor(problem))
    }

    pub fn forget_repeats(&mut self) {
        self.repeats.clear();
    }
}

impl World {
    /// The latest errors and warnings that staff were shown, oldest first. The list is then empty.
    pub fn take_problems(&mut self) -> Vec<Diagnostic> {
        self.scripts.problems.forget_repeats();
        self.scripts.problems.recent.drain(..).collect()
    }

    /// An owner's name with its kind and vnum, for staff.
    pub(crate) fn identify(&self, owner: Owner) -> String {
        let name = markup::plain(self.name_of(owner));
        match owner {
            Owner::Room(vnum) => format!("{name} (room {vnum})"),
            Owner::Creature(id) => {
                self.creature(id).vnum.map_or(format!("{name} (player)"), |vnum| format!("{name} (mob {vnum})"))
            }
            Owner::Object(id) => format!("{name} (object {})", self.object(id).vnum),
        }
    }

    #[cold]
    pub(super) fn report_failure(&mut self, runner: Runner, mut error: Diagnostic) {
        self.scripts.charge(50);
        let (clock, budget) = (self.state.counters.clock, &mut self.scripts.budget);
        let (seconds, most) =
            if budget.attended { (QUIET_SECONDS_ATTENDED, REPORTS_ATTENDED) } else { (QUIET_SECONDS, 1) };
        let repeats = self.scripts.problems.repeats.entry((error.source.path().to_string(), error.span)).or_default();
        if repeats.reports == 0 || clock >= repeats.since + self.settings.pulses_in(seconds) {
            (repeats.since, repeats.reports) = (clock, 0);
        }
        if repeats.reports >= most || repeats.budget == budget.number || budget.reports >= MOST_REPORTS_AT_ONCE {
            repeats.unreported += 1;
            return;
        }
        (repeats.reports, repeats.budget, budget.reports) = (repeats.reports + 1, budget.number, budget.reports + 1);
        let unreported = std::mem::take(&mut repeats.unreported);
        if let Some(owner) = runner.owner().filter(|&owner| self.is_present(owner)) {
            error.notes.push(format!("its owner is {}", self.identify(owner)));
        }
        if unreported > 0 {
            error.notes.push(format!("it has failed here {unreported} more times since the last report"));
        }
        // A message may quote what a player typed.
        for text in std::iter::once(&mut error.message).chain(&mut error.help) {
            *text = text.replace(char::is_control, " ");
        }
        tracing::warn!("a script failed\n{error}");
        let running = std::mem::take(&mut self.scripts.running);
        self.report(&error);
        self.scripts.running = running;
    }

    /// Counts a run's steps, and sets a script aside if it keeps the pulses busy with no player behind it.
    #[inline]
    pub(super) fn account(&mut self, loaded: &Loaded, steps: u64) {
        loaded.runs.set(loaded.runs.get() + 1);
        loaded.steps.set(loaded.steps.get().saturating_add(steps));
        if self.scripts.budget.attended {
            return;
        }
        let (clock, (pulse, earlier)) = (self.state.counters.clock, loaded.pulse_steps.get());
        let in_pulse = if self.scripts.running.is_empty() { steps } else { 0 }
            + STEPS_PER_BULK_BYTE * self.scripts.budget.bulk.take()
            + if pulse == clock { earlier } else { 0 };
        loaded.pulse_steps.set((clock, in_pulse));
        if self.scripts.machine.steps_left() < 0 && steps > self.settings.scripts.language.steps / 2 {
            // The innermost culprit takes the blame, and not the script that merely set it off.
            let is_first = !std::mem::replace(&mut self.scripts.budget.blamed, true);
            loaded.strikes.set(loaded.strikes.get() + u32::from(is_first));
        } else if clock > pulse + 1 {
            loaded.strikes.set(0);
        }
        if loaded.strikes.get() >= MOST_STRIKES {
            self.set_aside(loaded, "keeps using up its whole budget of `steps`");
        } else if in_pulse > self.settings.scripts.pulse_steps {
            self.set_aside(loaded, "used more than `pulse_steps` in one pulse, in work or in what it stored");
        }
    }

    #[cold]
    fn set_aside(&mut self, loaded: &Loaded, reason: &str) {
        if !loaded.set_aside.replace(true) {
            let source = loaded.script.program().source();
            let mut error =
                Diagnostic::error(source, Span::default(), format!("{} is set aside: it {reason}", source.path()));
            error.help("until it is saved again or `reload` is used, it runs only for players' commands");
            tracing::warn!("{}", error.message);
            self.report(&error);
        }
    }
}
