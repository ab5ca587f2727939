//! `check` with its lints, and the small commands beside it.

use crate::harness::{AREA, Game, Ran, mudlark, mudlark_in, saved_in_every_way};
use serde_json::{Value, json};

fn run(game: &Game, args: &[&str]) -> Ran {
    mudlark_in(&game.dir(), args, b"")
}

fn report(game: &Game, paths: &[&str]) -> Value {
    let ran = run(game, &[&["check", "--format", "json"], paths].concat());
    let report: Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!((ran.code, ran.err.as_str()), (Some((report["errors"] != 0).into()), ""));
    report
}

/// Each as "code path:line message (help)".
fn findings(game: &Game, paths: &[&str]) -> Vec<String> {
    let line = |found: &Value| {
        let [code, path, message, help] =
            ["code", "path", "message", "help"].map(|key| found[key].as_str().unwrap_or("-"));
        format!("{code} {path}:{} {message} ({help})", found["line"])
    };
    report(game, paths)["diagnostics"].as_array().unwrap().iter().map(line).collect()
}

#[track_caller]
fn draws(files: &[(&str, &str)], wanted: &[&str]) {
    let found = findings(&Game::new(files), &[]);
    assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| a.starts_with(b)), "{found:#?}");
}

fn rooms(vnums: std::ops::Range<i32>) -> String {
    vnums.map(|vnum| format!("[[room]]\nvnum = {vnum}\nname = \"Mud\"\n")).collect()
}

#[test]
fn the_starter_game_draws_no_warning() {
    let ran = run(&Game::starter(), &["check"]);
    assert_eq!((ran.code, ran.out.as_str(), ran.err.as_str()), (Some(0), "No problems.\n", ""));
}

#[test]
fn a_slot_or_tag_that_nothing_writes_is_named_with_its_near_name() {
    let reader = "const KEY tirps\nafter enter {\n log [recall $actor $KEY]\n log [hastag $actor trips]\n \
        log ([recall $actor trips] [hastag $actor paid])\n}";
    draws(
        &[
            ("scripts/jetty.mud", reader),
            ("scripts/porter.mud", "after enter { store $actor trips 1 ; tag $actor paid }"),
        ],
        &[
            "W010 scripts/jetty.mud:3 the slot `tirps` is read, but no script writes it (did you mean `trips`?)",
            "W010 scripts/jetty.mud:4 the tag `trips` is read, but no script writes it (there is a slot of that name",
        ],
    );
}

#[test]
fn a_computed_key_stands_for_what_it_could_be_and_no_more() {
    let reader =
        "after enter {\n log [recall $actor seen_12]\n log [recall $actor other]\n log [recall $actor $actor]\n}";
    for writer in [
        "after enter { store $actor \"seen_[vnum $self]\" 1 }",
        "after enter { let key \"seen_[vnum $self]\" ; store $actor $key 1 }",
        "def mark { <who key> store $who $key 1 }\nafter enter { mark $actor seen_12 }",
        "after enter { store $actor [join (seen_ [vnum $self]) ''] 1 }",
        "after enter { let put &store ; $put $actor seen_12 1 }",
        "after enter { /> $actor (store seen_12 1) }",
    ] {
        draws(&[("scripts/jetty.mud", reader), ("scripts/lamp.mud", writer)], &["W010 scripts/jetty.mud:3"]);
    }
}

#[test]
fn a_broken_file_draws_no_echoes_elsewhere() {
    let scripts = [
        ("scripts/jetty.mud", "after enter { log [recall $actor trips] }"),
        ("scripts/lamp.mud", "after enter { store $actor trips 1 ; nonsense }"),
    ];
    draws(&scripts, &["E006"]);
    draws(&[("areas/wharf.toml", &AREA.replace("[[mob]]", "[[mob"))], &["- areas/wharf.toml"]);
}

#[test]
fn unused_defs_and_locals_are_named_unless_marked() {
    let script = "def spin { spin }\ndef _spare { 1 }\ndef used { <ignored> 1 }\n\
        after enter {\n let n 1 ; set n 2\n let _m [used 1]\n}";
    let wanted = ["W011 scripts/jetty.mud:1 the def `spin`", "W011 scripts/jetty.mud:5 the local `n`"];
    draws(&[("scripts/jetty.mud", script)], &wanted);
}

#[test]
fn a_script_needs_an_owner_unless_it_has_only_init() {
    let files = [
        ("scripts/a/stray.mud", "after init { log 1 }\nafter enter { halt }"),
        ("scripts/boot.mud", "after init { log 1 }"),
    ];
    draws(
        &files,
        &[
            "W012 scripts/a/stray.mud:2 no room, mob or object uses this script (give one of them `script = \"a/stray.mud\"`",
        ],
    );
}

#[test]
fn an_event_must_suit_some_owner() {
    let script = "after give { halt }\nafter get { halt }\nafter eat { halt }";
    draws(
        &[("scripts/lamp.mud", script)],
        &["W013 scripts/lamp.mud:1 only a mob", "W013 scripts/lamp.mud:3 only food"],
    );
    let shared = "[[mob]]\nvnum = 11\nname = \"a gull\"\nkeywords = [\"it\"]\nscript = \"lamp.mud\"\n\
        [[object]]\nvnum = 21\nname = \"a bun\"\nkeywords = [\"it\"]\nkind = \"food\"\nscript = \"lamp.mud\"";
    draws(&[("scripts/lamp.mud", script), ("areas/more.toml", shared)], &[]);
}

#[test]
fn rooms_are_reached_by_exits_vehicles_and_scripts() {
    let punt = "[[object]]\nvnum = 21\nname = \"a punt\"\nkeywords = [\"it\"]\nkind = \"vehicle\"\ninside = 3\n";
    let area = AREA.replace("objects = [20]", "objects = [20, 21]") + punt;
    let far = rooms(3..5) + "exits = { up = 5 }\n" + &rooms(5..10) + &rooms(11..12);
    let files = [
        ("areas/wharf.toml", area.as_str()),
        ("areas/far.toml", &far),
        ("scripts/jetty.mud", "after enter { trans $actor 4 ; doorexit 9 up none ; echo 8 hello }"),
        ("scripts/lamp.mud", "after enter { doorexit 1 down [choose (6 7)] }"),
    ];
    draws(&files, &["W014 areas/far.toml:18 no way leads to 3 rooms of this area: 8-9, 11 "]);
}

#[test]
fn ten_thousand_lost_rooms_make_a_short_report() {
    let game = Game::new(&[]);
    (1..=100).for_each(|area| game.save(&format!("areas/z{area}.toml"), rooms(area * 100..area * 100 + 100)));
    let ran = run(&game, &["check"]);
    assert_eq!((ran.code, ran.out.as_str()), (Some(0), "0 errors and 100 warnings.\n"));
    assert!(ran.err.lines().count() < 100 && ran.err.contains("90 more of W014"), "{}", ran.err);
    assert_eq!(run(&game, &["check", "--all"]).err.matches("all 100 rooms").count(), 100);
    assert_eq!(findings(&game, &["areas/z77.toml"]).len(), 1);
}

#[test]
fn a_key_must_be_declared_and_loaded() {
    let locks = (30..36).map(|key| {
        format!("[[object]]\nvnum = 1{key}\nname = \"a box\"\nkeywords = [\"it\"]\nkind = \"container\"\nkey = {key}\n")
    });
    let keys = (31..36).map(|key| format!("[[object]]\nvnum = {key}\nname = \"a key\"\nkeywords = [\"it\"]\n"));
    let area = AREA
        .replace("mobs = [10]", "mobs = [{ vnum = 10, inventory = [{ vnum = 130, contents = [32] }] }]")
        .replace("flags = [\"sentinel\"]", "shop = { sells = [33] }");
    let files = [
        ("areas/wharf.toml", area.as_str()),
        ("areas/locks.toml", &locks.chain(keys).collect::<String>()),
        ("scripts/jetty.mud", "after enter { oload 34 }"),
        ("scripts/lamp.mud", "def make { <what> oload $what }\nafter enter { make 35 }"),
    ];
    let wanted = [
        "W015 areas/locks.toml:6 the key, object 30, is in no area",
        "W015 areas/locks.toml:12 the key, object 31, is never loaded",
    ];
    draws(&files, &wanted);
}

#[test]
fn json_has_every_field_even_for_a_failure_with_no_place() {
    let game = Game::new(&[("scripts/jetty.mud", "after enter {\n  echo $actr hi\n}")]);
    game.save("scripts/lamp.mud", b"\0\0\0");
    let report = report(&game, &["gone.mud", "."]);
    let placed = json!({ "path": "scripts/jetty.mud", "line": 2, "column": 8, "end": { "line": 2, "column": 13 },
        "severity": "error", "code": "E005", "message": "there is no variable `$actr` here", "help": "did you mean `$actor`?" });
    assert_eq!((&report["errors"], &report["warnings"], &report["diagnostics"][0]), (&json!(3), &json!(0), &placed));
    for (index, path) in [(1, "scripts/lamp.mud"), (2, "gone.mud")] {
        let found = report["diagnostics"][index].as_object().unwrap();
        assert!(found.keys().eq(placed.as_object().unwrap().keys()));
        assert_eq!((&found["path"], &found["line"]), (&json!(path), &Value::Null));
    }
}

#[test]
fn a_file_in_a_game_is_checked_against_it_and_one_outside_alone() {
    let script = "after enter { let n 1 ; oload 999 }";
    let game = Game::new(&[("scripts/jetty.mud", script), ("scripts/lamp.mud", "oops"), ("../alone.mud", script)]);
    let codes = |paths: &[&str]| findings(&game, paths).iter().map(|line| line[..4].to_string()).collect::<Vec<_>>();
    assert_eq!(codes(&["scripts/jetty.mud", "./scripts/../scripts/jetty.mud"]), ["W003", "W011"]);
    assert_eq!(codes(&["scripts"]), ["W003", "W011", "E004"]);
    assert_eq!(codes(&["../alone.mud"]), ["W011"]);
    assert_eq!(codes(&["areas/wharf.toml", "config.toml"]), [""; 0]);
    let from_below = mudlark_in(&game.dir().join("scripts"), &["check", "jetty.mud"], b"");
    assert_eq!((from_below.code, from_below.out.as_str()), (Some(0), "0 errors and 2 warnings.\n"));

    std::fs::remove_file(game.dir().join("scripts/porter.mud")).unwrap();
    std::os::unix::fs::symlink("../../alone.mud", game.dir().join("scripts/porter.mud")).unwrap();
    assert_eq!(codes(&["scripts/porter.mud"]), ["W003", "W011"]);
    assert!(run(&game, &["check", ".."]).err.contains("there is no game in .."));
}

#[test]
fn a_file_checks_and_runs_the_same_however_it_was_saved() {
    let game = Game::new(&[]);
    for bytes in saved_in_every_way("after enter {\n  log 'café' ; log $nothing\n}\n") {
        game.save("scripts/jetty.mud", bytes);
        assert!(run(&game, &["check"]).err.contains("scripts/jetty.mud:2:20"));
    }
    for bytes in saved_in_every_way("let word 'café'\n\"$word [len $word]\"\n") {
        game.save("sum.mud", bytes);
        assert_eq!(run(&game, &["eval", "--file", "sum.mud"]).out, "café 4\n");
    }
}

#[test]
fn eval_prints_a_value_or_says_what_failed() {
    assert_eq!(mudlark(["eval", "- 1 3"]).out, "-2\n");
    for (args, cause) in [
        (&["eval", "/ 1 0"][..], "eval:1:1"),
        (&["eval", "--steps", "50", "while { true } { }"], "50 steps"),
        (&["eval", "--file", "gone.mud"], "gone.mud"),
    ] {
        let ran = mudlark(args);
        assert!(ran.code == Some(1) && ran.out.is_empty() && ran.err.contains(cause), "{}", ran.err);
    }
}

#[test]
fn explain_knows_every_code_that_it_lists() {
    let listed = mudlark(["explain"]).out;
    assert!(listed.contains("W015"));
    for code in listed.lines().map(|line| &line[..4]) {
        assert!(mudlark(["explain", &code.to_lowercase()]).out.starts_with(code));
    }
    assert_eq!(mudlark(["explain", "E999"]).code, Some(1));
}

#[test]
fn init_overwrites_nothing() {
    let game = Game::empty();
    game.save("config.toml", "mine");
    let ran = run(&game, &["init", "."]);
    assert!(ran.code == Some(1) && ran.err.contains("config.toml already exists"), "{}", ran.err);
    assert_eq!(std::fs::read_dir(game.dir()).unwrap().count(), 1);
    assert_eq!(std::fs::read(game.dir().join("config.toml")).unwrap(), b"mine");
}

#[test]
fn every_command_has_help() {
    let listed = mudlark(["--help"]).out;
    let commands = listed.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names: Vec<&str> = commands.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.contains(&"lsp"));
    for name in names.into_iter().filter(|name| *name != "help") {
        let ran = mudlark([name, "--help"]);
        assert!(
            ran.code == Some(0) && ran.out.find(&format!("Usage: mudlark {name}")) > Some(0),
            "{name}: {}",
            ran.out
        );
    }
}

#[test]
fn what_a_broken_area_hides_is_not_called_missing() {
    let shed = "[[room]]\nvnum = 70\nname = \"Shed\"\nexits = { up = 71, down = 72 }\nmobs = [71]\n";
    let loft = "[[room]]\nvnum = 73\nname = \"\"\"Ladder\n[[room]]\nvnum = 71\n[[mob]]\nvnum = 71 # a bat\n";
    draws(
        &[("areas/shed.toml", shed), ("areas/loft.toml", loft), ("scripts/porter.mud", "after enter { mload 71 }")],
        &["- areas/loft.toml:", "- areas/shed.toml:4 there is no room 72"],
    );
}
