//! `script`, `attributes` and the help on the language, as a builder uses them.

use crate::harness::{Game, Player};

const PORTER: &str = r#"handle command (pull) {
  require [keyword $args lever]
  echo $actor "Clunk."
}
after command (say) { require [isplayer $actor] ; do "frobnicate" }
after command (say) { do "bow" }
after command (wave) { pause 100000 }
handle command (undo) { echo $actor "The knot gives." }
"#;

#[track_caller]
fn answers(player: &mut Player, line: &str, wanted: &[&str]) {
    let answer = player.run(line);
    wanted.iter().for_each(|part| assert!(answer.contains(part), "{line}: expected {part:?} in {answer:?}"));
}

#[test]
fn a_trace_tells_why_a_handler_did_not_fire() {
    let jetty = "handle command (smile) { echo $actor \"Not here.\" }";
    let mut game = Game::new(&[("scripts/porter.mud", PORTER), ("scripts/jetty.mud", jetty)]);
    let ann = &mut game.login("Ann");
    answers(ann, "script trace porter", &["in room 1", "scripts/porter.mud (loaded)", "line 1: handle command (pull)"]);
    answers(ann, "pull rope", &["scripts/porter.mud:2 `require [keyword $args lever]` turns the event away"]);
    answers(ann, "pull lever", &["echo <Ann> \"Clunk.\"", "the porter suppressed the default"]);
    answers(ann, "tug lever", &["no command event for 'tug': it is no command"]);
    answers(ann, "brief", &["no command event for 'brief'"]);
    answers(ann, "undo", &["the staff command of that name wins"]);
    answers(ann, "smile", &["The Jetty suppressed the default (scripts/jetty.mud)"]);
    answers(ann, "chat porter", &["chat by Ann: its script has no handler for this"]);
    let said = [
        "porter.mud:1 `handle command (pull)` is passed over: its filter does not match",
        "its command failed: Unknown command 'frobnicate'",
        "porter.mud:6 `after command (say)` is not tried: an earlier handler took the event",
    ];
    answers(ann, "say hello", &said);
    answers(ann, "script trace off", &["Tracing is off."]);
    assert!(!ann.run("pull rope").contains("[trace"));
}

#[test]
fn scripts_are_listed_shown_run_and_halted() {
    let mut game = Game::new(&[("scripts/porter.mud", PORTER)]);
    let ann = &mut game.login("Ann");
    answers(ann, "script list port", &["porter.mud 1 loaded"]);
    answers(ann, "script show porter", &["scripts/porter.mud", "3 echo $actor \"Clunk.\""]);
    ann.run("wave");
    answers(ann, "script running", &["the porter (mob 10) scripts/porter.mud:7", "1 paused in all."]);
    answers(ann, "script top", &["Steps a run", "porter.mud"]);
    answers(ann, "script halt porter.mud", &["Executions ended: 1."]);
    answers(ann, "script running", &["No execution is paused."]);
    answers(ann, "script eval porter name $self", &["Result: the porter"]);
    answers(ann, "script eval porter ecko room hi", &["did you mean `echo`?"]);
    answers(ann, "script eval name $self", &["'script eval room name $self'"]);
    answers(ann, "script halt", &["Usage: script halt PATH"]);
    answers(ann, "script", &["script list", "script trace"]);
    answers(ann, "help store", &["Built-in: store entity key value"]);
    answers(ann, "help enter", &["Gives: $self $actor"]);
    let bob = &mut game.login("Bob");
    answers(bob, "script list", &["Unknown command 'script'."]);
    assert!(!bob.run("help store").contains("Built-in"));
}

#[test]
fn an_error_is_listed_until_its_file_is_mended() {
    let mut game = Game::new(&[]);
    let ann = &mut game.login("Ann");
    game.save("scripts/lamp.mud", "after get {\n");
    ann.sees("Not loaded: scripts/lamp.mud");
    answers(ann, "script errors", &["scripts/lamp.mud:1:11"]);
    answers(ann, "script list lamp", &["an older version"]);
    game.save("scripts/lamp.mud", "after get { echo $actor \"Warm.\" }\n");
    ann.sees("Reloaded: scripts/lamp.mud");
    answers(ann, "script errors", &["There are no errors."]);
    answers(ann, "script list lamp", &["lamp.mud 1 loaded"]);
}

#[test]
fn attributes_are_listed_moved_and_dropped() {
    let mut game = Game::new(&[("scripts/lamp.mud", "@lit :: persistent = 7\n")]);
    let ann = &mut game.login("Ann");
    answers(ann, "attributes", &["lamp.mud @lit 7"]);
    answers(ann, "attributes move lamp.mud torch.mud", &["torch.mud @lit 7 no script declares it"]);
    answers(ann, "attributes drop lamp.mud", &["Nothing is kept for lamp.mud."]);
    answers(ann, "attributes drop torch.mud", &["No persistent attributes are kept."]);
}
