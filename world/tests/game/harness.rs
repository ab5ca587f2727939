//! A game in memory, with a map for its database.

use mudlark_script::{Diagnostic, Options, Source, compile, markup};
use mudlark_world::content::{Area, Catalog, Rules};
use mudlark_world::{Client, Id, Key, Message, Output, Owner, Request, Role, Saved, Settings, World, dialect, fields};
use std::collections::BTreeMap;
use std::sync::Arc;

pub const MILL: &str = include_str!("fixture/mill.toml");
pub const MARSH: &str = include_str!("fixture/marsh.toml");

/// What a game folder holds.
#[derive(Clone)]
pub struct Folder {
    pub settings: Settings,
    pub rules: Rules,
    pub areas: BTreeMap<String, String>,
    pub scripts: BTreeMap<String, String>,
}

/// Ada is the admin, and Ben a player. Both start in the yard.
pub struct Game {
    pub world: World,
    pub folder: Folder,
    pub database: BTreeMap<Key, String>,
    /// These three are since the last [`Game::forget`].
    pub seen: BTreeMap<Id, String>,
    pub requests: Vec<Request>,
    pub writes: usize,
}

impl Default for Folder {
    fn default() -> Folder {
        let mut settings = Settings::default();
        (settings.pulses_per_hour, settings.linkless_seconds) = (10, 20);
        let areas = [("mill", MILL), ("marsh", MARSH)].map(|(name, text)| (name.into(), text.into())).into();
        Folder { settings, rules: Rules::default(), areas, scripts: BTreeMap::new() }
    }
}

impl Folder {
    pub fn configure(&mut self, toml: &str) {
        self.settings = without_mistakes(fields::read(&Source::new("config.toml", toml), Settings::read));
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        let parse = |(name, text): (&String, &String)| {
            Arc::new(without_mistakes(Area::parse(&Source::new(format!("areas/{name}.toml"), text.as_str()))))
        };
        Arc::new(Catalog::new(self.areas.iter().map(parse).collect()))
    }

    /// A world that has not been started.
    pub fn open(&self, database: &BTreeMap<Key, String>) -> World {
        self.open_with(self.catalog(), database)
    }

    pub fn open_with(&self, catalog: Arc<Catalog>, database: &BTreeMap<Key, String>) -> World {
        let mut saved = Saved::default();
        database.iter().for_each(|(key, state)| saved.add(key.clone(), state).unwrap());
        World::new(self.settings.clone(), self.rules.clone(), catalog, saved, 1)
    }
}

impl Game {
    pub fn new(scripts: &[(&str, &str)]) -> Game {
        let scripts = scripts.iter().map(|&(name, code)| (name.into(), code.into())).collect();
        Game::start(Folder { scripts, ..Folder::default() })
    }

    pub fn start(folder: Folder) -> Game {
        let (database, seen) = Default::default();
        let mut game = Game { world: folder.open(&database), folder, database, seen, requests: Vec::new(), writes: 0 };
        game.boot();
        game
    }

    /// Stops and starts. A `crash` loses what may lag.
    pub fn restart(&mut self, crash: bool) {
        if !crash {
            self.save_all();
        }
        self.world = self.folder.open(&self.database);
        self.boot();
    }

    /// Makes the character if need be, and brings it into the game.
    pub fn player(&mut self, name: &str) -> Id {
        let role = if name == "ada" { Role::Admin } else { Role::Player };
        let id = self.world.find_player(name).or_else(|| self.world.create_player(name, role)).unwrap();
        if !self.world.players().any(|player| player == id) {
            self.world.enter(id, Client::default());
            self.collect();
        }
        id
    }

    /// What the player sees of a line of theirs.
    pub fn command(&mut self, name: &str, line: &str) -> String {
        let player = self.player(name);
        self.forget();
        self.world.command(player, line);
        self.collect();
        self.seen_by(name).into()
    }

    pub fn pulses(&mut self, count: usize) {
        for _ in 0..count {
            self.world.begin_pulse();
            while self.world.work() {}
            self.collect();
        }
    }

    /// Runs statements with Ben as `$actor`. An error gives "error: " and its words.
    pub fn evaluate(&mut self, owner: Owner, code: &str) -> String {
        let ben = self.world.find_player("ben");
        let result = self.world.evaluate(&Source::new("eval", code), Some(owner), ben);
        self.collect();
        result.map_or_else(
            |errors| format!("error: {}", errors.iter().map(words).collect::<String>()),
            |text| markup::plain(&text),
        )
    }

    pub fn save_script(&mut self, name: &str, code: &str) {
        self.folder.scripts.insert(name.into(), code.into());
        let source = Source::new(format!("scripts/{name}.mud"), code);
        let compiled = compile(&source, dialect(), &self.folder.settings.scripts.language, &Options::default());
        let program = compiled.program.unwrap_or_else(|| panic!("{}", compiled.diagnostics[0]));
        self.world
            .set_scripts([(format!("{name}.mud"), Some(program))])
            .iter()
            .for_each(|error| self.world.report(error));
        self.collect();
    }

    pub fn save_area(&mut self, name: &str, toml: &str) {
        self.folder.areas.insert(name.into(), toml.into());
        self.world.set_catalog(self.folder.catalog());
        self.collect();
    }

    /// The oldest mob or object of a vnum.
    pub fn mob(&self, vnum: i64) -> Owner {
        self.first_of(vnum, |key| if let Key::Creature(id) = key { Some(Owner::Creature(*id)) } else { None })
    }

    pub fn object(&self, vnum: i64) -> Owner {
        self.first_of(vnum, |key| if let Key::Object(id) = key { Some(Owner::Object(*id)) } else { None })
    }

    pub fn seen_by(&self, name: &str) -> &str {
        self.world.find_player(name).and_then(|id| self.seen.get(&id)).map_or("", String::as_str)
    }

    /// The script errors that staff have been shown since the last call.
    pub fn errors(&mut self) -> Vec<String> {
        self.world.take_problems().iter().map(|error| format!("{} {}", error.place(), words(error))).collect()
    }

    pub fn forget(&mut self) {
        self.seen.clear();
        self.requests.clear();
        self.writes = 0;
    }

    pub fn save_all(&mut self) {
        self.collect();
        let changes = self.world.take_lagging(true);
        self.store(changes);
    }

    pub fn collect(&mut self) {
        let mut output = Output::default();
        self.world.take_output(&mut output);
        for (player, message) in output.messages() {
            let line = match message {
                Message::Text(text) => markup::plain(text),
                Message::Gmcp { package, json } => format!("GMCP {package} {json}"),
                _ => continue,
            };
            assert!(
                !line.starts_with("A fault in the server") && !line.starts_with("Something went wrong"),
                "a panic was caught"
            );
            self.seen.entry(player).or_default().extend([&line, "\n"]);
        }
        self.requests.append(&mut output.requests);
        self.store(output.changes);
    }

    fn boot(&mut self) {
        self.folder.scripts.clone().iter().for_each(|(name, code)| self.save_script(name, code));
        self.world.start();
        self.player("ada");
        self.player("ben");
    }

    fn store(&mut self, changes: Vec<mudlark_world::Change>) {
        self.writes += changes.len();
        for change in changes {
            match change.state {
                Some(state) => self.database.insert(change.key, state),
                None => self.database.remove(&change.key),
            };
        }
    }

    fn first_of(&self, vnum: i64, owner: fn(&Key) -> Option<Owner>) -> Owner {
        let mut rows = self.database.iter().filter_map(|(key, state)| Some((owner(key)?, json(state))));
        rows.find(|(_, row)| row["vnum"] == vnum).unwrap_or_else(|| panic!("nothing has the vnum {vnum}")).0
    }
}

pub fn json(state: &str) -> serde_json::Value {
    serde_json::from_str(state).unwrap()
}

pub fn without_mistakes<T>((value, mistakes): (T, Vec<Diagnostic>)) -> T {
    assert!(mistakes.is_empty(), "{}", mistakes[0]);
    value
}

fn words(error: &Diagnostic) -> String {
    format!("{} ({})", error.message, error.help.as_deref().unwrap_or(""))
}
