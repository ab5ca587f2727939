//! The main job: two people play, a builder edits a script, and the world outlives its process.

use crate::harness::Game;

const GREETER: &str = r#"
after enter {
  require [isplayer $actor]
  do "say [if [exists [recall $actor met]] { 'Back again' } else { 'Well met' }], $actor."
  store $actor met true
}
"#;

#[test]
fn two_players_talk_and_trade() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    ann.run("say the tide is out");
    bob.sees("Ann says, 'the tide is out'");
    ann.run("get lamp");
    ann.run("give lamp bob");
    assert!(bob.run("i").contains("a tin lamp"));
    assert!(!ann.run("i").contains("a tin lamp"));
    assert!(bob.run("n").contains("The Net Loft"));
    ann.sees("Bob leaves north.");
}

#[test]
fn a_mob_remembers_a_player_after_a_kill() {
    let mut game = Game::new(&[("scripts/porter.mud", GREETER)]);
    game.login("Ann").sees("Well met, Ann.");
    game.kill();
    game.login("Ann").sees("Back again, Ann.");
}

#[test]
fn a_saved_script_is_live_and_a_broken_one_is_not() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    game.save("scripts/porter.mud", "after command (hail) { do \"say [upper first]\" }");
    ann.sees("Reloaded: scripts/porter.mud");
    assert!(ann.run("hail").contains("FIRST"));
    game.save("scripts/porter.mud", "after command (hail) {\n  do \"say $actr\"\n}");
    ann.sees("scripts/porter.mud:2:11").sees("did you mean `$actor`?");
    assert!(ann.run("hail").contains("FIRST"));
}
