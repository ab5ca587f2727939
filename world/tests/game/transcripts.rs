//! Plays the files in `cases/`. Each case starts a new game, and ends with a check of the invariants.
//!
//! ```text
//! ## a title                  starts a case
//! script NAME: CODE           saves NAME.mud; indented lines carry it on, as they do any other
//! area NAME: TOML             saves an area; `same` is the fixture's text
//! config: TOML, rules: TOML   before the game starts
//! ben> LINE                   Ben types, after logging in if he must
//! + TEXT, - TEXT              he has seen this in the last step, after what he last saw; or not at all
//! ada + TEXT, ada 2 TEXT      the same for someone else; exactly twice
//! ? OWNER CODE => TEXT        evaluates, for a room (1), mob (m10) or object (o20), with Ben as $actor;
//!                             `=> error WORDS` wants an error, and no `=>` wants none
//! error WORDS                 staff were shown such a script error; one that no line expects fails the case
//! request TEXT                the server was asked for this
//! pulse N, restart, crash, unlink NAME, gmcp NAME, prompt NAME, writes N
//! ```

use crate::harness::{Folder, Game, MARSH, MILL};
use crate::invariants;
use mudlark_script::Source;
use mudlark_world::{Client, Owner};
use std::collections::BTreeMap;

macro_rules! files {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            play_file(stringify!($name));
        }
    )*};
}

files!(builtins events dispatch commands staff mechanics keeping limits);

pub fn read(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/game/cases/{name}.txt", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[derive(Default)]
struct Play {
    folder: Folder,
    game: Option<Game>,
    typist: String,
    /// How far each player's text has been matched.
    cursors: BTreeMap<String, usize>,
}

fn play_file(name: &str) {
    let text = read(name).replace("\n  ", "\0");
    let failure = |case: &str| {
        let (title, lines) = case.split_once('\n').unwrap();
        let mut play = Play { typist: "ben".into(), ..Play::default() };
        for line in lines.lines().filter(|line| !line.is_empty()).map(|line| line.replace('\0', "\n")) {
            if let Err(complaint) = play.line(&line) {
                return Some(format!("{title}\n  at: {line}\n  got: {complaint:.1500}"));
            }
        }
        invariants::check(play.game());
        play.game().errors().first().map(|error| format!("{title}\n  an error that nothing expects: {error}"))
    };
    let failures: Vec<String> = text.split("## ").skip(1).filter_map(failure).collect();
    assert!(failures.is_empty(), "{name}.txt:\n{}", failures.join("\n"));
}

fn expect(holds: bool, found: impl std::fmt::Debug) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("{found:?}")) }
}

impl Play {
    fn game(&mut self) -> &mut Game {
        self.game.get_or_insert_with(|| Game::start(self.folder.clone()))
    }

    /// The game, with what was seen so far forgotten.
    fn step(&mut self) -> &mut Game {
        self.cursors.clear();
        self.game().forget();
        self.game()
    }

    fn line(&mut self, line: &str) -> Result<(), String> {
        let (head, rest) = line.split_once([' ', '\n']).unwrap_or((line, ""));
        let named = || rest.split_once(':').map(|(name, text)| (name, text.trim())).unwrap();
        match head {
            "config:" => self.folder.configure(rest),
            "rules:" => assert!(self.folder.rules.amend(&Source::new("rules.toml", rest)).is_empty(), "{rest}"),
            "script" if self.game.is_none() => _ = self.folder.scripts.insert(named().0.into(), named().1.into()),
            "script" => self.step().save_script(named().0, named().1),
            "area" => match named() {
                (name, "same") => self.step().save_area(name, if name == "mill" { MILL } else { MARSH }),
                (name, toml) => self.step().save_area(name, toml),
            },
            "pulse" => self.step().pulses(rest.parse().unwrap()),
            "restart" | "crash" => self.step().restart(head == "crash"),
            "unlink" | "gmcp" | "prompt" => self.connection(head, rest),
            "writes" => return expect(self.game().writes.to_string() == rest, self.game().writes),
            "?" => return self.evaluate(rest),
            "error" => {
                let errors = self.game().errors();
                return expect(errors.iter().any(|error| error.contains(rest)), errors);
            }
            "request" => return expect(format!("{:?}", self.game().requests).contains(rest), &self.game().requests),
            _ if head.ends_with('>') => {
                self.typist = head.trim_end_matches('>').into();
                self.step().command(head.trim_end_matches('>'), rest);
            }
            _ if head.starts_with(char::is_alphabetic) => return self.sees(head, rest),
            _ => return self.sees(&self.typist.clone(), line),
        }
        Ok(())
    }

    fn connection(&mut self, what: &str, name: &str) {
        let (player, game, mut client) = (self.game().player(name), self.step(), Client::default());
        client.gmcp = true;
        match what {
            "unlink" => game.world.lose_link(player),
            "gmcp" => game.world.set_client(player, client),
            _ => game.world.write_prompt(player, game.seen.entry(player).or_default()),
        }
        game.collect();
    }

    fn evaluate(&mut self, rest: &str) -> Result<(), String> {
        let (game, (owner, rest)) = (self.step(), rest.split_once(' ').unwrap());
        let owner = match owner.split_at(1) {
            ("m", vnum) => game.mob(vnum.parse().unwrap()),
            ("o", vnum) => game.object(vnum.parse().unwrap()),
            _ => Owner::Room(owner.parse().unwrap()),
        };
        let (code, wanted) = rest.rsplit_once(" =>").map_or((rest, None), |(code, wanted)| (code, Some(wanted.trim())));
        let found = game.evaluate(owner, code);
        let holds = match (wanted, found.strip_prefix("error: ")) {
            (Some(wanted), Some(error)) => wanted.strip_prefix("error ").is_some_and(|words| error.contains(words)),
            (wanted, error) => error.is_none() && wanted.is_none_or(|wanted| wanted == found),
        };
        expect(holds, found)
    }

    fn sees(&mut self, name: &str, claim: &str) -> Result<(), String> {
        let (seen, (sign, text)) = (self.game().seen_by(name).to_string(), claim.split_once(' ').unwrap());
        let cursor = self.cursors.entry(name.into()).or_default();
        let holds = match sign {
            "+" => seen[*cursor..].find(text).map(|at| *cursor += at + text.len()).is_some(),
            "-" => !seen.contains(text),
            times => seen.matches(text).count() == times.parse::<usize>().unwrap(),
        };
        expect(holds, seen)
    }
}
