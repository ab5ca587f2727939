//! The starter game's quest, played over telnet with nothing but a player's commands.

use crate::harness::{CONFIG, Game, Player};

/// Levels come cheaply, so that the quest's own experience wins each fight whatever the dice do.
const RULES: &str = "[numbers]\nexperience_step = 1\n";

/// Gives commands in turn. The last one's answer must have `wanted` in it.
#[track_caller]
fn play(player: &mut Player, commands: &str, wanted: &str) {
    let answers: Vec<String> = commands.split(", ").map(|command| player.run(command)).collect();
    assert!(answers.last().is_some_and(|answer| answer.contains(wanted)), "expected {wanted:?} in {answers:#?}");
}

/// Gives a command whose outcome takes some pulses.
#[track_caller]
fn see_through(player: &mut Player, command: &str, outcome: &str) {
    player.run(command);
    player.sees(outcome);
}

#[test]
fn a_new_character_mends_the_bell_with_a_restart_on_the_way() {
    let mut game = Game::starter();
    // Night never falls, however slow this machine is.
    game.save("config.toml", CONFIG.replace("pulse_ms = 20", "pulse_ms = 5\npulses_per_hour = 1000000"));
    game.save("rules.toml", RULES);
    play(&mut game.login("Admin"), "quit", "Goodbye");

    let mut ann = game.login("Ann");
    ann.sees("Welcome to Lantern Quay, Ann!");
    play(&mut ann, "n, n, search hamper, wear all, n", "A granary rat");
    see_through(&mut ann, "kill rat", "rat is dead");
    play(&mut ann, "e, s, open south, s", "Achievement: Prentice");
    play(&mut ann, "s, w, w, w, n, chat odile", "tore the tongue out of the bell");
    play(&mut ann, "s, e, e, s, s, search", "a priory token");
    play(&mut ann, "n, n, e, e, board ferry, give token cobb", "paid for life");
    see_through(&mut ann, "chat cobb", "Disembark here");
    play(&mut ann, "disembark, e, e, n, n, chat grig", "Kill 3 of them in Eel Creek");
    play(&mut ann, "s, e, stir", "a conger eel");
    see_through(&mut ann, "kill conger", "2 to go");

    game.kill();
    let mut ann = game.login("Ann");
    ann.sees("Eel Creek");
    play(&mut ann, "quest", "kill 2 more");
    for outcome in ["1 to go", "the last of them"] {
        ann.run("stir");
        see_through(&mut ann, "kill conger", outcome);
    }
    play(&mut ann, "w, n, chat grig", "eel oil");
    play(&mut ann, "s, s, e, e, e, pull moon, pull shrimp, pull eel, pull heron", "the hatch drops open");
    play(&mut ann, "d, e, e, e, ne, open north, n, n, n", "The Drowned Prior stands");
    see_through(&mut ann, "kill prior", "The long note ends");
    play(&mut ann, "search", "the bell's tongue");
    play(&mut ann, "s, s, s, sw, w, w, w, u, w, w, w, w, w, board ferry", "Aboard the Ferry");
    see_through(&mut ann, "chat cobb", "Disembark here");
    play(&mut ann, "disembark, w, w, w, w, n, give tongue odile", "Achievement: The Bell's Tongue");
    play(&mut ann, "inventory", "a bellringer's medal");
    play(&mut ann, "u, ring bell", "peal 1 in Odile's book");
    assert!(!game.log().contains("a script failed"));
}

#[test]
fn a_newcomers_near_misses_get_useful_answers() {
    let mut game = Game::starter();
    let mut ann = game.login("Ann");
    play(&mut ann, "search", "You find nothing.");
    play(&mut ann, "n, get wall", "part of the scenery");
    play(&mut ann, "n, open the hamper", "You will have to search it");
    play(&mut ann, "get whale", "nothing like that");
    play(&mut ann, "search, wear all, load obj 114, wield boathook", "You must remove a rusty trowel");
    play(&mut ann, "board", "Usage: board");
    play(&mut ann, "goto 5, board", "Aboard the Ferry");
}
