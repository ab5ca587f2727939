//! `mudlark test`, and the starter game's own tests.

use crate::harness::{Game, Ran, mudlark};
use mudlark_script::Source;
use mudlark_world::Vnum;
use mudlark_world::content::{Area, Direction};
use std::collections::BTreeMap;
use std::path::Path;

const PORTER: &str = r#"after enter {
  require [isplayer $actor]
  store $actor met true
  do "say Well met, $actor."
}

handle command (nap) {
  echo room "He nods off."
  pause 90
  echo room "He wakes."
}

handle command (roll) {
  if [eq $arg twice] {
    echo room "Once is enough."
  }
  echo room "It is [randrange 1 1000000000]."
}

handle command (divide) { echo room "[/ 1 [len $arg]]" }
"#;

fn run(game: &Game, subcommand: &str, flags: &[&str]) -> Ran {
    mudlark([subcommand, game.dir().to_str().unwrap()].iter().chain(flags))
}

fn play(transcript: impl AsRef<[u8]>, flags: &[&str]) -> Ran {
    let game = Game::new(&[("scripts/porter.mud", PORTER)]);
    game.save("scripts/porter.test", transcript);
    let ran = run(&game, "test", flags);
    assert!(!game.dir().join("data").exists());
    ran
}

#[track_caller]
fn assert_ends(ran: &Ran, code: i32, wanted: &[&str]) {
    let printed = format!("{}{}", ran.out, ran.err);
    assert_eq!(ran.code, Some(code), "{printed}");
    wanted.iter().for_each(|wanted| assert!(printed.contains(wanted), "expected {wanted:?} in:\n{printed}"));
}

#[test]
fn the_starter_game_passes_its_tests_and_they_reach_every_line() {
    let game = Game::empty();
    assert_ends(&run(&game, "init", &[]), 0, &[]);
    assert_ends(&run(&game, "check", &[]), 0, &["No problems."]);
    let ran = run(&game, "test", &["--coverage"]);
    assert_ends(&ran, 0, &[" 0 failed.", "Coverage: "]);
    assert!(!ran.out.contains("never ran"), "{}", ran.out);
}

#[test]
fn the_starter_scripts_are_formatted_and_use_every_event() {
    let folders = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts")).unwrap();
    let paths = folders.flat_map(|folder| folder.unwrap().path().read_dir().unwrap()).map(|file| file.unwrap().path());
    let mut events = Vec::new();
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "mud")) {
        let source = Source::new(path.display().to_string(), std::fs::read_to_string(&path).unwrap());
        assert_eq!(mudlark_script::format(&source).unwrap(), source.text(), "{path:?}");
        let compiled =
            mudlark_script::compile(&source, mudlark_world::dialect(), &Default::default(), &Default::default());
        events.extend(compiled.program.unwrap().handlers().iter().map(|handler| handler.event));
    }
    for (index, event) in mudlark_world::dialect().events().iter().enumerate() {
        assert!(events.contains(&index), "no script handles `{}`", event.name);
    }
}

#[test]
fn the_starter_rooms_lie_on_a_grid_and_each_way_leads_back() {
    let files = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("areas")).unwrap();
    let sources = files.map(|file| Source::new("area", std::fs::read_to_string(file.unwrap().path()).unwrap()));
    let rooms: BTreeMap<_, _> =
        sources.flat_map(|file| Area::parse(&file).0.rooms).map(|room| (room.vnum, room)).collect();
    let (mut places, mut waiting) = (BTreeMap::<Vnum, [i32; 3]>::from([(1, [0; 3])]), vec![1]);
    while let Some(vnum) = waiting.pop() {
        for exit in &rooms[&vnum].exits {
            let (to, [x, y, z]) = (exit.to.unwrap(), places[&vnum]);
            let along = |ahead: &str, behind: &str| {
                i32::from(exit.direction.name().contains(ahead)) - i32::from(exit.direction.name().contains(behind))
            };
            let place = [x + along("east", "west"), y + along("north", "south"), z + along("up", "down")];
            let back: Direction = exit.direction.opposite();
            assert!(
                rooms[&to].exits.iter().any(|exit| (exit.direction, exit.to) == (back, Some(vnum))),
                "{vnum} to {to}"
            );
            assert!(places.iter().all(|(&other, &taken)| (other == to) == (taken == place)), "{vnum} to {to}");
            waiting.extend(places.insert(to, place).is_none().then_some(to));
        }
    }
    assert_eq!(places.len(), rooms.len() - 1, "only the ferry's deck is off the grid");
}

#[test]
fn every_kind_of_line_does_what_it_says() {
    let transcript = "
        Ann arrives
        Ann sees \"well  MET, Ann\"
        Bob arrives in room 2
        Bob does not have slot met
        Ann does not see Well met
        put Bob in room 1
        Bob is in room 1
        Bob is not in room 2
        Bob has slot met = true
        give Ann tag it's
        Ann has tag it's
        give mob 10 slot count = 41
        mob 10 checks eq [+ [recall $self count] 1] 42
        give object 20 slot maker = Tom O'Dell
        give Ann object 20
        give room 2 mob 10
        give Ann 7 gold
        give Ann level 4
        Ann runs givegold $actor 2; store [room $self] by $self
        Ann types nap
        wait 1 hour
        wait 29 pulses
        Ann does not see He wakes
        wait 1 pulse
        Ann sees He wakes
        Ann types nap
        restart
        wait until hour 20
        Ann does not see He wakes
        Ann checks eq [hour] 20
        object 20 has slot maker = Tom O'Dell
        room 1 has slot by = Ann
        room 2 has mob 10
        Ann has object 20
        Ann has 9 gold
        Ann has level 4
        give Ann role builder
        Ann types goto 2
        Ann types nap
        wait until Ann sees He wakes
    ";
    assert_ends(&play(transcript, &[]), 0, &["porter.test: porter\n", "1 passed, 0 failed."]);
}

#[test]
fn a_failure_shows_its_line_what_was_expected_and_what_was_there() {
    for (line, expected, found) in [
        ("Ann sees Go away", "expected Ann to see \"Go away\"", "The porter says, 'Well met, Ann.'"),
        ("Ann does not see Well met", "expected Ann not to see", "The Jetty"),
        ("Ann has tag paid", "to have tag paid", "Ann has no tags"),
        ("Ann has slot meet", "to have slot meet", "these slots: met"),
        ("Ann has slot met = false", "to have slot met = false", "met = true"),
        ("Ann is in room 2", "to be in room 2", "is in room 1 (The Jetty)"),
        ("room 1 does not have object 20", "not to have object 20", "20 (a tin lamp)"),
        ("room 2 has mob 10", "to have mob 10", "has no mobs"),
        ("Ann has 5 gold", "to have 5 gold", "has 0 gold"),
        ("Ann has level 2", "to have level 2", "has level 1"),
        ("Ann checks level $self", "expected this to be true", "it is \"1\""),
        ("Ann checks isplayer $slef", "$slef", "did you mean `$self`?"),
        ("wait until Ann sees a whale", "within 1440 pulses", "Ann saw"),
        ("Ann does not have object 21", "no area has", "object 21"),
        ("give Ann level 99", "the top level", "40"),
        ("wait 999999999 hours", "one wait may be", "pulses"),
        ("Ann arrives", "Ann is in the game", "already"),
    ] {
        let ran = play(format!("Ann arrives\n{line}\nAnn has level 1"), &[]);
        assert_ends(&ran, 1, &["FAILED", "scripts/porter.test:2:", line, expected, found, "0 passed, 1 failed."]);
    }
}

#[test]
fn a_script_that_fails_fails_the_test() {
    let ran = play("Ann arrives\nAnn types divide\nAnn has level 1", &[]);
    assert_ends(&ran, 1, &["porter.test:2:1", "a script failed", "scripts/porter.mud:20:"]);
}

#[test]
fn a_mistake_in_one_file_leaves_the_others_to_run() {
    let good = "Ann arrives\nAnn sees Jetty";
    let game = Game::new(&[("scripts/a.test", "Ann arrives\nAnn seees x"), ("scripts/deep/b.test", good)]);
    let wanted = ["scripts/a.test:2:5", "did you mean `sees`?", "1 passed, 0 failed, 1 file with mistakes."];
    assert_ends(&run(&game, "test", &[]), 1, &wanted);
}

#[test]
fn nothing_to_play_is_no_success() {
    assert_ends(&run(&Game::new(&[]), "test", &[]), 1, &["there are no tests"]);
    assert_ends(&run(&Game::empty(), "test", &[]), 1, &["mudlark init"]);
    let broken = Game::new(&[("scripts/lamp.mud", "after get { oops }"), ("scripts/a.test", "room 1 has mob 10")]);
    assert_ends(&run(&broken, "test", &[]), 1, &["lamp.mud:1:13", "no test was played"]);
}

#[test]
fn a_filter_picks_tests_by_name_or_path_and_each_has_a_new_world() {
    let transcript = "Ann arrives\ntest The Lamp\nAnn types get lamp\nAnn has object 20\ntest empty hands\nAnn does not have object 20";
    assert_ends(&play(transcript, &["--filter", "the lamp"]), 0, &["The Lamp", "1 passed"]);
    assert_ends(&play(transcript, &["--filter", "porter.test"]), 0, &["2 passed"]);
    assert_ends(&play(transcript, &["--filter", "whale"]), 1, &["no test has `whale`"]);
}

#[test]
fn the_seed_decides_the_dice() {
    let roll = |seed| {
        let ran = play("Ann arrives\nAnn types roll\nAnn sees nothing of the kind", &["--seed", seed]);
        ran.err.split_once("It is ").unwrap().1.to_string()
    };
    assert_eq!(roll("5"), roll("5"));
    assert_ne!(roll("5"), roll("6"));
}

#[test]
fn coverage_lists_what_never_ran_before_or_after_a_restart() {
    let ran = play("Ann arrives\nrestart\nAnn types roll\nAnn sees It is", &["--coverage"]);
    let wanted = [
        "porter.mud:7: this handler never ran: handle command (nap)",
        "porter.mud:15: this line never ran: echo room \"Once is enough.\"",
        "porter.mud:20: this handler never ran",
        "Coverage: 2 of 4 handlers, 5 of 10 lines.",
    ];
    assert_ends(&ran, 0, &wanted);
    assert_eq!(ran.out.matches("never ran").count(), 3);
}

#[test]
fn a_transcript_may_be_saved_in_any_usual_way() {
    let text = "Ann arrives\r\nAnn types say café\r\nAnn checks eq [len café] 4\r\nAnn sees café\r\n";
    let marked = format!("\u{feff}{text}");
    let utf16: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [marked.into_bytes(), utf16, text.chars().map(|character| character as u8).collect()] {
        assert_ends(&play(bytes, &[]), 0, &["1 passed"]);
    }
    assert_ends(&play(b"Ann\0\0\0 arrives", &[]), 1, &["porter.test", "not text"]);
}
