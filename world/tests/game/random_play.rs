//! Random commands, pulses, edits and restarts among hostile scripts. `SEEDS=1000` plays more games.

use crate::harness::{Folder, Game, MARSH, MILL};
use crate::invariants;
use fastrand::Rng;
use mudlark_world::{Owner, dialect};

const OWNERS: [&str; 13] = [
    "yard", "floor", "reeds", "miller", "cat", "baker", "bittern", "ladle", "sack", "loaf", "sickle", "smock", "flask",
];

/// None of these makes or destroys gold. A word in capitals is filled in.
#[rustfmt::skip]
const TRANSFERS: &[&str] = &[
    "get THING", "get THING", "get all", "drop THING", "put THING BAG", "put THING BAG", "get THING BAG", "get all BAG",
    "give THING WHO", "give 3 coins WHO", "drop 2 coins", "put 5 coins BAG", "get coins", "wear THING", "wield sickle",
    "remove THING", "open DOOR", "close DOOR", "WAY", "WAY", "kill WHO", "flee", "follow WHO", "group WHO", "say hello",
    "chat WHO", "search", "cast armor", "cast fireball WHO", "sleep", "stand", "look", "look BAG", "drink flask",
    "board barge", "drive WAY", "disembark", "quit",
];
const SPENDING: &[&str] =
    &["sacrifice THING", "eat loaf", "buy 2 loaf", "sell THING", "purge THING", "purge WHO", "reset"];
#[rustfmt::skip]
const MEDDLING: &[&str] = &[
    "trans ANY ROOM", "trans CREATURE ROOM", "force CREATURE 'LINE'", "force $actor 'LINE'", "do 'LINE'", "silently 'LINE'",
    "force $actor \"put OBJECT OBJECT\"", "force $actor \"give OBJECT CREATURE\"", "force $actor \"get $self\"", "damage CREATURE 999 fire",
    "damage $actor 999 fire", "spell CREATURE 9 sleep", "spell CREATURE 9 'word of recall'", "oload 21 ANY 12", "oload 50 ANY 12",
    "oload 20 ANY 12", "store ANY k (ANY { 1 })", "store $self k ANY", "trans [recall $self k] ROOM", "pause 1", "nuke", "require [random 50]",
    "stepto ROOM", "walkto ROOM", "doorexit ROOM up ROOM", "doorset ROOM north + closed", "mobflag + 'aggressive scavenger wimpy'",
    "mobflag - sentinel", "echo room ANY", "emit room '$n $N' ANY ANY", "tag $actor t", "/ 1 0",
];
const DESTROYING: &[&str] =
    &["selfpurge", "opurge 21", "opurge 20", "mload 11 ROOM 6", "givegold CREATURE 9223372036854775807"];

struct Chance {
    random: Rng,
    conserves_gold: bool,
}

impl Chance {
    fn one(&mut self, safe: &[&str], unsafe_for_gold: &[&str]) -> String {
        let others = if self.conserves_gold { &[] } else { unsafe_for_gold };
        let mut text = self.random.choice([safe, others].concat()).unwrap().to_string();
        for name in ["LINE", "THING", "BAG", "WHO", "DOOR", "WAY", "ANY", "CREATURE", "OBJECT", "ROOM"] {
            while text.contains(name) {
                text = text.replacen(name, &self.filling(name), 1);
            }
        }
        text
    }

    fn filling(&mut self, name: &str) -> String {
        let choices: &[&str] = match name {
            "LINE" => return self.one(TRANSFERS, SPENDING),
            "THING" => &[
                "all",
                "ladle",
                "sack",
                "2.sack",
                "loaf",
                "sickle",
                "smock",
                "basket",
                "corpse",
                "all.sack",
                "shillings",
            ],
            "BAG" => &["sack", "2.sack", "basket", "corpse", "bin"],
            "WHO" => &["ada", "ben", "cy", "miller", "cat", "baker", "bittern"],
            "DOOR" => &["hatch", "north", "sack", "bin"],
            "WAY" => &["north", "south", "east", "west", "up", "down"],
            "ANY" => &["$self", "$actor", "CREATURE", "OBJECT", "OBJECT"],
            "CREATURE" => &["[choose [creatures $self]]", "[choose [creatures [room 1]]]"],
            "OBJECT" => &["[choose [objects [room 1]]]", "[choose [objects $self]]", "[choose [inventory $actor]]"],
            _ => &["1", "1", "1", "1", "2", "5", "7", "10", "50"],
        };
        self.random.choice(choices).unwrap().to_string()
    }

    fn script(&mut self) -> String {
        let mut script = String::new();
        for event in dialect().events().iter().filter(|event| event.name != "init") {
            let is_frequent = ["command", "idle"].contains(&event.name);
            if self.random.usize(..if is_frequent { 12 } else { 3 }) == 0 {
                let mut body = (0..self.random.usize(1..4))
                    .map(|_| self.one(MEDDLING, DESTROYING))
                    .collect::<Vec<_>>()
                    .join(" ; ");
                if !event.binds.contains(&"actor") {
                    body = body.replace("$actor", "[choose [creatures $self]]");
                }
                let phase = self.random.choice(event.phases).unwrap().name();
                script += &format!("{phase} {} {{ require [random 60] ; {body} }}\n", event.name);
            }
        }
        script
    }
}

fn play(seed: u64) {
    let mut chance = Chance { random: Rng::with_seed(seed), conserves_gold: seed.is_multiple_of(2) };
    let mut folder = Folder::default();
    folder.configure(
        "game = { pulses_per_hour = 3, linkless_seconds = 2, player_killing = true }\nscripts.steps = 20000",
    );
    folder.rules.amend(&mudlark_script::Source::new("rules", "numbers = { corpse_seconds = 6, think_pulses = 2 }"));
    // A reset would bring new gold.
    let mill = MILL
        .replace("reset_minutes = 2", if chance.conserves_gold { "reset_minutes = 0" } else { "reset_minutes = 0.2" });
    folder.areas.insert("mill".into(), mill.clone());
    let mut game = Game::start(folder);
    game.evaluate(Owner::Room(1), "each [creatures $self] { <c> givegold $c 100 } ; oload 21 ; oload 50 ; oload 29");
    let gold = invariants::gold(&game);
    OWNERS.iter().for_each(|owner| game.save_script(owner, &chance.script()));
    for step in 0..250 {
        let name = chance.random.choice(["ada", "ben", "cy"]).unwrap();
        match chance.random.usize(..100) {
            0..12 => game.pulses(chance.random.usize(1..4)),
            12..15 => game.save_script(chance.random.choice(OWNERS).unwrap(), &chance.script()),
            15..17 => game.save_area("marsh", chance.random.choice([MARSH, MARSH, ""]).unwrap()),
            17..20 => {
                let lost =
                    format!("]]\nvnum = {}\n", chance.random.choice([5, 7, 10, 11, 20, 21, 24, 98, 98, 98]).unwrap());
                game.save_area("mill", &mill.replace(&lost, &lost.replace("= ", "= 7")));
            }
            20 => game.restart(chance.random.bool()),
            21 => {
                let player = game.player(name);
                game.world.lose_link(player);
            }
            22..26 => _ = game.command("ada", &format!("transfer {name} 1")),
            _ => _ = game.command(name, &chance.one(TRANSFERS, SPENDING)),
        }
        invariants::check(&mut game);
        assert!(!chance.conserves_gold || invariants::gold(&game) == gold, "gold changed at step {step}");
    }
}

#[test]
fn nothing_is_lost_or_doubled() {
    for seed in 0..std::env::var("SEEDS").map_or(4, |count| count.parse().unwrap()) {
        println!("seed {seed}");
        play(seed);
    }
}
