//! The scripts that are in force, and which owners need them each pulse.

use super::{EventKind, Happening, Runner, Scripts};
use crate::World;
use crate::state::{Entry, Owner};
use compact_str::{CompactString, ToCompactString};
use mudlark_script::{Diagnostic, Instance, Literal, Outcome, Phase, Program, Script};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

/// Stands for a path, whether or not a script is loaded from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ScriptId(u32);

#[derive(Default)]
pub struct Library {
    ids: FxHashMap<Arc<str>, ScriptId>,
    shelves: Vec<Shelf>,
    /// Only for scripts with consts that each owner works out for itself.
    instances: FxHashMap<Owner, Rc<Instance>>,
    /// The owners whose slots may hold a block.
    pub block_keepers: FxHashSet<Owner>,
    started: bool,
    /// A script has gained or lost a handler for `idle` or `tick`.
    pulse_handlers_changed: bool,
}

struct Shelf {
    path: Arc<str>,
    loaded: Option<Rc<Loaded>>,
    /// Its `after init` has had its turn.
    initialized: bool,
}

pub struct Loaded {
    pub script: Rc<Script>,
    pub shared: Rc<Instance>,
    /// For each phase, a bit for each event that it handles.
    events: [u32; 3],
    /// The words in its `command` filters.
    verbs: FxHashSet<CompactString>,
    /// What it costs to look through its handlers and their filters.
    pub search_steps: usize,
    pub runs: Cell<u64>,
    pub steps: Cell<u64>,
    /// A pulse, and the steps that it has used in that one.
    pub pulse_steps: Cell<(u64, u64)>,
    /// A minute, and how many lines it has tried to log in that one.
    pub logged: Cell<(u64, usize)>,
    /// How many runs in a row, with no player behind them, have used up their budget.
    pub strikes: Cell<u32>,
    /// It runs only for players' commands until it is saved again.
    pub set_aside: Cell<bool>,
}

impl Loaded {
    pub fn new(program: Program) -> Rc<Loaded> {
        let mut events = [0; 3];
        program.handlers().iter().for_each(|handler| events[handler.phase as usize] |= 1 << handler.event);
        let commands = program.handlers().iter().filter(|handler| handler.event == EventKind::Command as usize);
        let verbs = commands
            .flat_map(|handler| &handler.filter)
            .filter_map(|(word, _)| match word {
                Literal::Text(word) => Some(word.clone()),
                Literal::Int(number) => Some(number.to_compact_string()),
                _ => None,
            })
            .collect();
        let search_steps = program.handlers().iter().map(|handler| 1 + handler.filter.len()).sum::<usize>() / 32;
        let script = Script::new(program);
        let (runs, steps, pulse_steps, logged, strikes, set_aside) = Default::default();
        Rc::new(Loaded {
            shared: Instance::new(&script),
            script,
            events,
            verbs,
            search_steps,
            runs,
            steps,
            pulse_steps,
            logged,
            strikes,
            set_aside,
        })
    }

    #[inline]
    pub fn handles(&self, phase: Phase, kind: EventKind) -> bool {
        self.events[phase as usize] >> kind as u32 & 1 == 1
    }

    pub fn lists_verb(&self, verb: &str) -> bool {
        self.verbs.contains(verb)
    }

    #[inline]
    pub fn hears(&self, kind: EventKind) -> bool {
        (self.events[0] | self.events[1] | self.events[2]) >> kind as u32 & 1 == 1
    }
}

impl Library {
    #[inline]
    pub fn loaded(&self, id: ScriptId) -> Option<&Rc<Loaded>> {
        self.shelves[id.0 as usize].loaded.as_ref()
    }

    pub fn path(&self, id: ScriptId) -> &str {
        &self.shelves[id.0 as usize].path
    }

    pub fn find(&self, path: &str) -> Option<ScriptId> {
        self.ids.get(path).copied()
    }

    /// Each path that an area names or a script was loaded from.
    pub fn all(&self) -> impl Iterator<Item = ScriptId> + use<> {
        (0..self.shelves.len() as u32).map(ScriptId)
    }

    pub fn instances(&self) -> impl Iterator<Item = (Owner, &Instance)> {
        self.instances.iter().map(|(&owner, instance)| (owner, &**instance))
    }

    pub fn instance(&mut self, runner: Runner, loaded: &Loaded) -> Rc<Instance> {
        match runner {
            _ if !loaded.script.has_owner_state() => loaded.shared.clone(),
            Runner::Owner(owner) if !loaded.script.is_retired() => {
                let instance = self.instances.entry(owner).or_insert_with(|| Instance::new(&loaded.script));
                if !Rc::ptr_eq(instance.script(), &loaded.script) {
                    *instance = Instance::new(&loaded.script);
                }
                instance.clone()
            }
            _ => Instance::new(&loaded.script),
        }
    }
}

impl Scripts {
    pub fn id_of(&mut self, path: Option<&Arc<str>>) -> Option<ScriptId> {
        let (path, library) = (path?, &mut self.library);
        library.find(path).or_else(|| {
            let id = ScriptId(library.shelves.len() as u32);
            library.shelves.push(Shelf { path: path.clone(), loaded: None, initialized: false });
            library.ids.insert(path.clone(), id);
            Some(id)
        })
    }
}

impl World {
    #[inline]
    pub(crate) fn script_id(&self, owner: Owner) -> Option<ScriptId> {
        match owner {
            Owner::Room(vnum) => self.room(vnum).script,
            Owner::Creature(id) => self.body(id).script,
            Owner::Object(id) => self.thing(id).script,
        }
    }

    #[inline]
    pub(crate) fn script_of(&self, owner: Owner) -> Option<&Rc<Loaded>> {
        self.scripts.library.loaded(self.script_id(owner)?)
    }

    pub(crate) fn owners(&self) -> impl Iterator<Item = Owner> {
        let (rooms, bodies, things) = (self.links.rooms.keys(), self.links.bodies.keys(), self.links.things.keys());
        rooms
            .copied()
            .map(Owner::Room)
            .chain(bodies.copied().map(Owner::Creature))
            .chain(things.copied().map(Owner::Object))
    }

    /// Gives the error of an attribute's initializer, if one fails.
    pub(crate) fn set_script(&mut self, path: &str, program: Option<Program>) -> Option<Diagnostic> {
        let id = self.scripts.id_of(Some(&path.into()))?;
        let loaded = program.map(Loaded::new);
        if let Some(loaded) = &loaded
            && let Err(error) = self.transaction(None, |world| Some(world.set_attributes(loaded)))?
        {
            return Some(*error);
        }
        self.scripts.problems.forget_file(&format!("scripts/{path}"));
        let library = &mut self.scripts.library;
        let old = std::mem::replace(&mut library.shelves[id.0 as usize].loaded, loaded.clone());
        let pulse_handlers = |loaded: &Option<Rc<Loaded>>| {
            [EventKind::Idle, EventKind::Tick]
                .map(|kind| loaded.as_ref().is_some_and(|loaded| loaded.handles(Phase::Handle, kind)))
        };
        library.pulse_handlers_changed |= pulse_handlers(&old) != pulse_handlers(&loaded);
        old.inspect(|old| old.script.retire());
        None
    }

    pub(crate) fn after_scripts_changed(&mut self) {
        if std::mem::take(&mut self.scripts.library.pulse_handlers_changed) {
            self.links.idlers.clear();
            self.links.tickers.clear();
            self.owners().collect::<Vec<_>>().into_iter().for_each(|owner| self.index_pulse_handlers(owner));
        }
        self.scripts.library.instances.retain(|_, instance| !instance.script().is_retired());
        self.scripts.problems.forget_repeats();
        // The database has null for every block already, so this is no change to store.
        for owner in std::mem::take(&mut self.scripts.library.block_keepers) {
            let kept = self.state.slots.entries(&owner).filter(|(_, value)| value.may_hold_block());
            for (key, value) in
                kept.map(|(key, value)| (key.to_string(), value.without_retired_blocks())).collect::<Vec<_>>()
            {
                self.scripts.library.block_keepers.extend(value.may_hold_block().then_some(owner));
                let bytes =
                    self.state.slots.get(&owner, &key).filter(|_| value.may_hold_block()).map(|entry| entry.bytes);
                self.state.slots.load(
                    owner,
                    &key,
                    Some(Entry { bytes: bytes.unwrap_or(key.len() + value.weight()), value }),
                );
            }
        }
        self.scripts.machine.free_cycles();
        if self.scripts.library.started {
            self.initialize_scripts();
        }
    }

    pub(crate) fn initialize_scripts(&mut self) {
        self.scripts.library.started = true;
        for id in self.scripts.library.all() {
            let shelf = &mut self.scripts.library.shelves[id.0 as usize];
            if let Some(loaded) = shelf.loaded.clone().filter(|_| !std::mem::replace(&mut shelf.initialized, true)) {
                self.transaction(None, |world| {
                    world.run_handlers(Runner::Script(id), &loaded, Phase::After, &Happening::new(EventKind::Init), 0)
                });
            }
        }
    }

    pub(crate) fn index_pulse_handlers(&mut self, owner: Owner) {
        let Some(loaded) = self.script_of(owner) else { return };
        let [idles, ticks] = [EventKind::Idle, EventKind::Tick].map(|kind| loaded.handles(Phase::Handle, kind));
        self.links.idlers.extend(idles.then_some(owner));
        self.links.tickers.extend(ticks.then_some(owner));
    }

    /// An execution ends with its owner.
    pub(crate) fn forget_owner(&mut self, owner: Owner) {
        self.links.idlers.remove(&owner);
        self.links.tickers.remove(&owner);
        self.scripts.library.instances.remove(&owner);
        self.scripts.tracers.remove(&owner);
        self.end_executions(Runner::Owner(owner), self.scripts.running.len());
    }

    pub(crate) fn forget_absent_owners(&mut self) {
        let with_executions = self.scripts.paused.iter().filter_map(|paused| paused.runner.owner());
        let known: Vec<Owner> = with_executions.chain(self.scripts.library.instances.keys().copied()).collect();
        for owner in known {
            if !self.is_present(owner) {
                self.forget_owner(owner);
            }
        }
    }

    pub(super) fn set_attributes(&mut self, loaded: &Loaded) -> Result<(), Box<Diagnostic>> {
        let machine = self.scripts.machine.clone();
        let Some(mut execution) = machine.start_attributes(&loaded.shared) else { return Ok(()) };
        let outcome = execution.run(&machine, self);
        machine.finish(execution);
        let Outcome::Failed(error) = outcome else { return Ok(()) };
        let mut diagnostic = error.diagnostic();
        diagnostic.code("E022").notes.clear();
        Err(diagnostic.into())
    }
}
