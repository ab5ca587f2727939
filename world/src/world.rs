//! The game's front door: starting, transactions, and what comes out.

use crate::commands::{Origin, Verbs};
use crate::content::{Catalog, Rules};
use crate::game::act::Draft;
use crate::game::links::Links;
use crate::game::players::Session;
use crate::game::pulse::Agenda;
use crate::output::{Envelope, Kind, Output};
use crate::scripts::Scripts;
use crate::settings::Settings;
use crate::state::{Change, Id, Key, Saved};
use mudlark_script::Program;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

const FEWEST_LAGGING_ROWS: usize = 200;

pub struct World {
    pub(crate) settings: Settings,
    pub(crate) rules: Rc<Rules>,
    pub(crate) catalog: Arc<Catalog>,
    pub(crate) verbs: Verbs,
    pub(crate) state: Saved,
    pub(crate) links: Links,
    /// The players who are in the game.
    pub(crate) sessions: FxHashMap<Id, Session>,
    pub(crate) scripts: Scripts,
    pub(crate) agenda: Agenda,
    pub(crate) random: fastrand::Rng,
    pub(crate) output: Output,
    pub(crate) draft: Draft,
    /// A command given with `silently` is running.
    pub(crate) silent: bool,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Census {
    pub players: usize,
    pub rooms: usize,
    pub mobs: usize,
    pub objects: usize,
    pub paused: usize,
    /// What is left of the current pulse.
    pub jobs: usize,
}

impl World {
    /// Brings a saved game back as it was. Load its scripts next, and then call [`World::start`].
    pub fn new(settings: Settings, rules: Rules, catalog: Arc<Catalog>, saved: Saved, seed: u64) -> World {
        let mut world = World {
            scripts: Scripts::new(&settings.scripts),
            verbs: Verbs::new(&rules),
            settings,
            rules: Rc::new(rules),
            catalog,
            state: saved,
            links: Links::default(),
            sessions: FxHashMap::default(),
            agenda: Agenda::default(),
            random: fastrand::Rng::with_seed(seed),
            output: Output::default(),
            draft: Draft::default(),
            silent: false,
        };
        world.relink();
        world
    }

    /// Runs each script's `after init`, and fills the rooms that never existed before.
    pub fn start(&mut self) {
        let growth = self.note_rooms();
        self.initialize_scripts();
        self.fill_rooms(growth);
    }

    /// Puts other areas in force. What loses its room or its prototype is set aside, and returns when they do.
    pub fn set_catalog(&mut self, catalog: Arc<Catalog>) {
        let is_kept = |area: &&Arc<_>| self.catalog.areas().iter().any(|old| Arc::ptr_eq(old, area));
        let fresh = catalog.areas().iter().filter(|area| !is_kept(area));
        fresh.for_each(|area| self.scripts.problems.forget_file(area.path()));
        self.catalog = catalog;
        let strays = self.transaction(None, |world| {
            let strays = world.move_strays_to_start();
            world.relink();
            strays
        });
        let growth = self.note_rooms();
        self.fill_rooms(growth);
        for player in strays {
            self.transaction(Some(player), |world| {
                world.tell(player, "The place where you stood is gone.");
                world.greet_arrival(player);
            });
        }
    }

    /// Puts scripts in force, or with `None` takes them out, by their paths under `scripts/`. The errors are those of
    /// attribute initializers; such a script's last version stays.
    pub fn set_scripts(
        &mut self,
        scripts: impl IntoIterator<Item = (String, Option<Program>)>,
    ) -> Vec<mudlark_script::Diagnostic> {
        let errors = scripts.into_iter().filter_map(|(path, program)| self.set_script(&path, program)).collect();
        self.after_scripts_changed();
        errors
    }

    /// Carries out a line that a player typed.
    pub fn command(&mut self, player: Id, line: &str) {
        let is_unwanted = |c: char| (c.is_control() && c != '\t') || mudlark_script::markup::is_marker(c);
        let line: Cow<str> =
            if line.contains(is_unwanted) { line.replace(is_unwanted, "").into() } else { line.into() };
        self.transaction(Some(player), |world| world.obey(player, &line, Origin::Typed));
    }

    /// Moves what has come out so far into `into`, whose old contents are dropped and whose buffers are used again.
    pub fn take_output(&mut self, into: &mut Output) {
        if !self.output.changes.is_empty() {
            self.state.take_counters(&mut self.output.changes);
        }
        into.clear();
        std::mem::swap(&mut self.output, into);
    }

    /// The changes that no output waits for: hit points, postures and where creatures stand. The game clock is among
    /// them if there are any, or if `closing`.
    pub fn take_lagging(&mut self, closing: bool) -> Vec<Change> {
        let mut changes = self.state.take_lagging(.., usize::MAX);
        if closing || !changes.is_empty() {
            self.state.take_counters(&mut changes);
        }
        changes
    }

    /// A part of the same, so that no reply has to wait behind one large commit. Begin with `next` at its default, and
    /// call it again until it gives nothing.
    pub fn take_some_lagging(&mut self, next: &mut Id) -> Vec<Change> {
        let mut changes = self.state.take_lagging(*next.., FEWEST_LAGGING_ROWS.max(self.state.lagging_rows() / 20));
        if let Some(&Change { key: Key::Creature(last), .. }) = changes.last() {
            *next = Id(last.0 + 1);
            self.state.take_counters(&mut changes);
        }
        changes
    }

    /// Every row of the game as it is now, in the order of their keys.
    pub fn rows(&self) -> Vec<Change> {
        self.state.all()
    }

    pub fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    pub fn census(&self) -> Census {
        Census {
            players: self.sessions.len(),
            rooms: self.links.rooms.len(),
            mobs: self.links.bodies.len().saturating_sub(self.sessions.len()),
            objects: self.links.things.len(),
            paused: self.scripts.paused.len(),
            jobs: self.agenda.jobs.len(),
        }
    }

    /// Runs `work` with a fresh budget of steps, and then commits what it changed. If it panics, all that it changed
    /// and said is undone. `player` is the one on whose behalf it runs, if anyone's.
    pub(crate) fn transaction<T: Default>(&mut self, player: Option<Id>, work: impl FnOnce(&mut World) -> T) -> T {
        let (text, envelopes, requests) =
            (self.output.text.len(), self.output.envelopes.len(), self.output.requests.len());
        self.scripts.begin_budget(player.is_some(), text);
        let last_pause = self.scripts.paused.last_number();
        match catch_unwind(AssertUnwindSafe(|| work(self))) {
            Ok(result) => {
                let Output { changes, envelopes, .. } = &mut self.output;
                self.state.commit(changes, |to| envelopes.push(Envelope { to, kind: Kind::Vitals, text: 0..0 }));
                self.watch_hoards();
                result
            }
            Err(_) => {
                self.output.text.truncate(text);
                self.output.envelopes.truncate(envelopes);
                self.output.requests.truncate(requests);
                self.end_pauses_after(last_pause);
                self.undo_after_panic(player);
                T::default()
            }
        }
    }

    #[cold]
    fn undo_after_panic(&mut self, player: Option<Id>) {
        self.state.roll_back();
        self.scripts.running.clear();
        self.agenda.departures.clear();
        self.silent = false;
        self.relink();
        let whose = player.map_or("a pulse".into(), |player| format!("a command of {}", self.player_name(player)));
        tracing::error!("a fault in the server undid {whose}; nothing of it was kept");
        self.tell_staff(&format!("A fault in the server undid {whose}. The log has the details."));
        if let Some(player) = player {
            self.tell(player, "Something went wrong, and that command was undone.");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::content::Area;
    use crate::{Client, Message, Owner, Role, dialect};
    use mudlark_script::{Options, Source, compile};

    const AREA: &str = r#"
        room = [{ vnum = 1, name = "Hut", script = "hut.mud", objects = [1], exits.north = 2 }, { vnum = 2, name = "Path" }]
        object = [{ vnum = 1, name = "a cup", keywords = ["cup"] }]
    "#;
    const SCRIPT: &str = "@n :: persistent = 0
        after command (get) { @n = 1 ; store $self seen true ; tag $actor seen ; oload 1 ; pause 1 ; tag $actor late }";

    #[test]
    fn a_panic_in_a_command_writes_half_of_nothing() {
        let catalog = Catalog::new(vec![Area::parse(&Source::new("hut.toml", AREA)).0.into()]);
        let mut world = World::new(Settings::default(), Rules::default(), catalog.into(), Saved::default(), 1);
        let script = compile(&Source::new("hut.mud", SCRIPT), dialect(), &Default::default(), &Options::default());
        world.set_scripts([("hut.mud".to_string(), script.program)]);
        world.start();
        let (player, mut output) = (world.create_player("Ida", Role::Player).unwrap(), Output::default());
        world.enter(player, Client::default());
        world.take_output(&mut output);
        let rows = |world: &World| world.rows().split_off(1);
        let before = rows(&world);

        world.command(player, "say before");
        world.transaction(Some(player), |world| {
            world.obey(player, "get cup", Origin::Typed);
            world.obey(player, "north", Origin::Typed);
            assert_eq!((world.census().paused, world.room_of(player)), (1, 2));
            world.act_in_room(crate::game::act::Act::by(player, "$n"), |_| std::panic::resume_unwind(Box::new(())));
        });

        world.take_output(&mut output);
        let texts: Vec<Message> = output.messages().map(|(_, message)| message).collect();
        assert_eq!(
            texts,
            ["You say, 'before'", "Something went wrong, and that command was undone."].map(Message::Text)
        );
        assert_eq!((output.changes, rows(&world), world.census().paused), (Vec::new(), before, 0));
        world.command(player, "get cup");
        assert_eq!(world.held_by(Owner::Creature(player)).len(), 1);
    }
}
