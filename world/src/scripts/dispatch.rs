//! Firing events: who hears one, in what order, and what comes of each handler.

use super::library::Loaded;
use super::paused::Chain;
use super::{EVENTS, EventKind, Happening, Runner, Running, reference_to};
use crate::World;
use crate::commands::words_of;
use crate::state::{Id, Owner};
use mudlark_script::markup::{self, MENTION, MENTION_END, MENTION_NAME, Style};
use mudlark_script::{Execution, Handler, List, Outcome, Phase, Value};
use smallvec::SmallVec;
use std::rc::Rc;

const LONGEST_VERB: usize = 100;

pub type Owners = SmallVec<[Owner; 8]>;

#[derive(Clone, Copy, Default)]
pub struct Fired {
    pub suppressed: bool,
    /// Some handler got past its filter and its guards.
    pub accepted: bool,
}

impl World {
    /// Those near a creature that have a handler for an event: the room, its gear, the mobs, the things on the floor.
    pub(crate) fn near(&self, actor: Id, kind: EventKind) -> Owners {
        let (vnum, body) = (self.room_of(actor), self.body(actor));
        let room = self.room(vnum);
        let is_traced = |owner: &Owner| !self.scripts.tracers.is_empty() && self.scripts.tracers.contains_key(owner);
        let hears = |owner: &Owner| self.script_of(*owner).is_some_and(|loaded| loaded.hears(kind)) || is_traced(owner);
        let mut owners = Owners::new();
        owners.extend([Owner::Room(vnum)].into_iter().filter(hears));
        owners.extend(body.worn.iter().chain(&body.carried).map(|&id| Owner::Object(id)).filter(hears));
        owners.extend(room.mobs.iter().filter(|&&id| id != actor).map(|&id| Owner::Creature(id)).filter(hears));
        owners.extend(room.objects.iter().map(|&id| Owner::Object(id)).filter(hears));
        self.scripts.charge(
            (body.worn.len() + body.carried.len() + room.mobs.len() + room.objects.len()) / 2
                + room.players.len() / 16
                + owners.len(),
        );
        owners
    }

    /// Whether a filter of one of these owners lists a verb.
    pub(crate) fn lists_verb(&self, owners: &[Owner], verb: &str) -> bool {
        verb.len() <= LONGEST_VERB
            && owners.iter().filter_map(|&owner| self.script_of(owner)).any(|loaded| loaded.lists_verb(verb))
    }

    /// Every owner's `before`, then each one's `handle` until one suppresses.
    pub(crate) fn fire_opening(&mut self, owners: &[Owner], happening: &Happening) -> Fired {
        if !self.scripts.tracers.is_empty() {
            owners.iter().for_each(|&owner| self.trace_event(owner, happening));
        }
        let before = self.fire(Phase::Before, owners, happening);
        let handle = self.fire(Phase::Handle, owners, happening);
        Fired { accepted: before.accepted || handle.accepted, ..handle }
    }

    pub(crate) fn fire_after(&mut self, owners: &[Owner], happening: &Happening) {
        if !self.scripts.tracers.is_empty() && EVENTS[happening.kind as usize].phases.len() == 1 {
            owners.iter().for_each(|&owner| self.trace_event(owner, happening));
        }
        self.fire(Phase::After, owners, happening);
    }

    /// For the events that have only that phase. Returns whether it was suppressed.
    pub(crate) fn fire_handle(&mut self, owner: Owner, happening: &Happening) -> bool {
        self.fire(Phase::Handle, &[owner], happening).suppressed
    }

    pub(crate) fn fire(&mut self, phase: Phase, owners: &[Owner], happening: &Happening) -> Fired {
        let mut accepted = false;
        for &owner in owners {
            let Some(loaded) = self.script_of(owner).filter(|loaded| loaded.handles(phase, happening.kind)).cloned()
            else {
                continue;
            };
            let fired = self.run_handlers(Runner::Owner(owner), &loaded, phase, happening, 0);
            accepted |= fired.accepted;
            if fired.suppressed {
                for &traced in if self.scripts.tracers.is_empty() { &[] } else { owners } {
                    self.trace(traced, |world| {
                        format!("  {} suppressed the default ({})", world.name_of(owner), loaded.script.path())
                    });
                }
                return Fired { suppressed: true, accepted };
            }
        }
        Fired { suppressed: false, accepted }
    }

    /// Tries one owner's handlers from an index on, until one gets past its filter and its guards.
    pub(super) fn run_handlers(
        &mut self,
        runner: Runner,
        loaded: &Rc<Loaded>,
        phase: Phase,
        happening: &Happening,
        from: usize,
    ) -> Fired {
        let mut fired = Fired::default();
        if (loaded.set_aside.get() && !self.scripts.budget.attended) || !self.scripts.has_steps() {
            return fired;
        }
        let handlers = loaded.script.program().handlers();
        let _ = self.scripts.machine.spend(loaded.search_steps);
        for (index, handler) in handlers.iter().enumerate().skip(from) {
            if handler.phase != phase || handler.event != happening.kind as usize {
                continue;
            }
            if !happening.passes_filter_of(handler) {
                self.trace_handler(runner, loaded, handler, "is passed over: its filter does not match");
                continue;
            }
            if !self.make_way() {
                self.trace_handler(
                    runner,
                    loaded,
                    handler,
                    "is not tried: scripts nest too deeply, or are out of steps",
                );
                break;
            }
            self.trace_handler(runner, loaded, handler, "runs");
            let (machine, instance) = (self.scripts.machine.clone(), self.scripts.library.instance(runner, loaded));
            let execution = machine
                .start(&instance, handler, |name| self.bind(runner, happening, EVENTS[handler.event].binds[name]));
            let chain = || Some(Box::new(Chain { phase, happening: happening.to_owned(), next: index + 1 }));
            let (acted, declined) = self.run_execution(execution, runner, loaded, chain);
            fired = Fired { suppressed: fired.suppressed || (acted && phase == Phase::Handle), accepted: !declined };
            if !declined || runner.owner().is_some_and(|owner| !self.is_present(owner)) {
                if !self.scripts.tracers.is_empty() {
                    let is_rival = |later: &&Handler| (later.phase, later.event) == (phase, handler.event);
                    let rivals = handlers[index + 1..].iter().filter(is_rival);
                    for later in rivals.filter(|later| happening.passes_filter_of(later)) {
                        self.trace_handler(runner, loaded, later, "is not tried: an earlier handler took the event");
                    }
                }
                break;
            }
        }
        fired
    }

    /// Runs an execution until it ends or pauses. Returns whether an action succeeded, and whether a guard declined.
    pub(super) fn run_execution(
        &mut self,
        mut execution: Execution,
        runner: Runner,
        loaded: &Rc<Loaded>,
        chain: impl FnOnce() -> Option<Box<Chain>>,
    ) -> (bool, bool) {
        let (machine, steps_before) = (self.scripts.machine.clone(), self.scripts.steps_used());
        // `silently` hides a command's own output, not that of the scripts that it sets off.
        let was_silent = std::mem::take(&mut self.silent);
        self.scripts.running.push(Running { runner, acted: false, ended: false });
        let outcome = execution.run(&machine, self);
        let (acted, ended) =
            self.scripts.running.pop().map_or((false, false), |running| (running.acted, running.ended));
        let declined = matches!(outcome, Outcome::Declined);
        self.scripts.hoards.allocated += execution.allocated(&machine);
        if !self.scripts.tracers.is_empty() {
            self.trace_outcome(runner, &execution, &outcome);
        }
        match outcome {
            Outcome::Paused(pulses) if !ended => self.pause(execution, pulses, runner, loaded, chain()),
            Outcome::Failed(error) => {
                machine.finish(execution);
                self.report_failure(runner, error.diagnostic());
            }
            _ => machine.finish(execution),
        }
        self.account(loaded, (self.scripts.steps_used() - steps_before).max(0) as u64);
        self.silent = was_silent;
        (acted, declined)
    }

    /// Whether another execution may start now.
    fn make_way(&mut self) -> bool {
        let (depth, budget) = (self.scripts.running.len(), &mut self.scripts.budget);
        let too_deep = depth >= self.settings.scripts.script_depth;
        budget.too_deep |= too_deep;
        // Three mobs that answer each other would otherwise walk a tree of a million branches.
        budget.unwinding = too_deep || (budget.unwinding && depth > 1);
        !budget.unwinding && self.scripts.has_steps() && (depth == 0 || self.scripts.machine.spend(2).is_ok())
    }

    fn bind(&mut self, runner: Runner, happening: &Happening, name: &str) -> Value {
        // Every marker starts with the same byte.
        let is_plain = || !happening.arg.bytes().any(|byte| byte == b'$' || byte == 0xEF);
        if name.starts_with("arg") {
            // Sealing builds each word anew.
            let steps = if is_plain() { happening.arg.len() / 4 } else { happening.arg.len() * 2 };
            let _ = self.scripts.machine.spend(steps);
        }
        match name {
            "self" => runner.owner().map(reference_to).into(),
            "actor" => happening.actor.map(|actor| reference_to(Owner::Creature(actor))).into(),
            "arg" if is_plain() => {
                self.scripts.arg.refill(&happening.arg);
                Value::Text(self.scripts.arg.clone())
            }
            "args" if is_plain() => {
                let (list, spare) = &mut self.scripts.args;
                list.refill_with_words(&happening.arg, spare);
                Value::List(list.clone())
            }
            "arg" => Value::from(with_dollars_sealed(&happening.arg).as_str()),
            "args" => {
                let plain = markup::plain(&happening.arg);
                Value::List(List::snapshot(
                    words_of(&plain).map(|word| Value::from(with_dollars_sealed(word).as_str())).collect(),
                ))
            }
            _ => happening.other.map(reference_to).into(),
        }
    }

    pub(crate) fn trace(&mut self, owner: Owner, line: impl FnOnce(&World) -> String) {
        let Some(tracers) = self.scripts.tracers.get(&owner).cloned() else { return };
        let line = Style::Grey.paint(format_args!(
            "[trace {}] {}",
            markup::plain(self.name_of(owner)),
            markup::plain(&line(self))
        ));
        // A trace must not change what it watches, so its text is on nobody's budget.
        let (running, silent) = (std::mem::take(&mut self.scripts.running), std::mem::take(&mut self.silent));
        self.tell_each(tracers, &line);
        (self.scripts.running, self.silent) = (running, silent);
    }

    /// For a typed line that raises no `command` event at all.
    pub(crate) fn trace_unheard(&mut self, owners: &[Owner], verb: &str, reason: &str) {
        for &owner in if self.scripts.tracers.is_empty() { &[] } else { owners } {
            self.trace(owner, |_| format!("no command event for '{verb:.60}': {reason}"));
        }
    }

    fn trace_event(&mut self, owner: Owner, happening: &Happening) {
        self.trace(owner, |world| {
            let by = happening.actor.map_or(String::new(), |actor| format!(" by {}", world.creature_name(actor)));
            let what = [happening.words[0].as_ref(), &happening.arg].join(" ");
            let what = if what == " " { String::new() } else { format!(" ({})", what.trim()) };
            let why_not = match world.script_of(owner) {
                None => ": no script is loaded for it",
                Some(loaded) if !loaded.hears(happening.kind) => ": its script has no handler for this",
                Some(loaded) if loaded.set_aside.get() && !world.scripts.budget.attended => ": its script is set aside",
                Some(_) => "",
            };
            format!("{}{what}{by}{why_not}", EVENTS[happening.kind as usize].name)
        });
    }

    #[inline]
    fn trace_handler(&mut self, runner: Runner, loaded: &Loaded, handler: &Handler, verdict: &str) {
        if let Some(owner) =
            runner.owner().filter(|_| !self.scripts.tracers.is_empty() && !is_each_pulse(handler.event))
        {
            let source = loaded.script.program().source();
            self.trace(owner, |_| {
                format!(
                    "  {}:{} `{}` {verdict}",
                    source.path(),
                    source.line_of(handler.span.start),
                    source.slice(handler.span)
                )
            });
        }
    }

    fn trace_outcome(&mut self, runner: Runner, execution: &Execution, outcome: &Outcome) {
        let (Some(owner), Some(place)) = (runner.owner(), execution.place(&self.scripts.machine)) else { return };
        let verdict = match outcome {
            Outcome::Declined if place.within.ends_with("idle") => return,
            Outcome::Declined => "turns the event away".into(),
            Outcome::Paused(pulses) => format!("pauses for {pulses}"),
            Outcome::Stopped => "ends the execution".into(),
            Outcome::Failed(error) => format!("fails: {}", error.message),
            _ => return,
        };
        let code: String = place.source.slice(place.span).lines().next().unwrap_or("").chars().take(60).collect();
        self.trace(owner, |_| {
            format!("  {}:{} `{code}` {verdict}", place.source.path(), place.source.line_of(place.span.start))
        });
    }
}

/// A trace shows only what `idle` does, and not that it ran, which would drown the rest.
fn is_each_pulse(event: usize) -> bool {
    event == EventKind::Idle as usize
}

/// Makes each `$` a reference to nothing. It still reads as `$`, but `emit` never takes it for one of its codes.
fn with_dollars_sealed(text: &str) -> String {
    let (mut sealed, mut in_mention) = (String::new(), false);
    for character in text.chars() {
        in_mention = character == MENTION || (in_mention && character != MENTION_END);
        if character == '$' && !in_mention {
            sealed.extend([MENTION, '0', MENTION_NAME, '$', MENTION_END]);
        } else {
            sealed.push(character);
        }
    }
    sealed
}
