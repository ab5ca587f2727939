//! Saving scripts and areas under a running game, in all the ways that editors do it.

use crate::harness::{AREA, Game, Player, eventually};
use std::fs;

const PORTER: &str = "scripts/porter.mud";
const WHARF: &str = "areas/wharf.toml";
const LOFT: &str = "[[room]]\nvnum = 2\nname = \"The Net Loft\"\nexits = { south = 1 }\n";
const ISLE: &str = r#"[area]
name = "Isle"
reset_minutes = 0

[[room]]
vnum = 5
name = "The Isle"
mobs = [50]
objects = [60]

[[mob]]
vnum = 50
name = "a heron"
keywords = ["heron"]
flags = ["sentinel"]

[[object]]
vnum = 60
name = "a blue egg"
keywords = ["egg"]
"#;

fn answering(word: &str) -> String {
    format!("after command (hail) {{ echo $actor \"answer-{word}\" }}")
}

#[track_caller]
fn in_time_shows(player: &mut Player, command: &str, wanted: &str) {
    eventually(wanted, || player.run(command).contains(wanted).then_some(()));
}

#[test]
fn a_script_is_live_however_it_is_saved() {
    let mut game = Game::new(&[]);
    let (mut ann, dir) = (game.login("Ann"), game.dir());
    let ways: [(&str, &dyn Fn(String)); 5] = [
        ("in-place", &|text| game.save(PORTER, text)),
        ("same-len", &|text| game.save(PORTER, text)),
        ("by-rename", &|text| {
            game.save("scripts/.porter.mud.tmp", text);
            fs::rename(dir.join("scripts/.porter.mud.tmp"), dir.join(PORTER)).unwrap();
        }),
        ("delete-then-create", &|text| {
            fs::remove_file(dir.join(PORTER)).unwrap();
            game.save(PORTER, text);
        }),
        ("new-folder", &|text| {
            [("porter", &*text), ("jetty", ""), ("lamp", "")]
                .iter()
                .for_each(|(name, text)| game.save(&format!("next/{name}.mud"), text));
            fs::rename(dir.join("scripts"), dir.join("previous")).unwrap();
            fs::rename(dir.join("next"), dir.join("scripts")).unwrap();
        }),
    ];
    for (way, save) in ways.iter().chain(&ways[..1]) {
        save(answering(way));
        in_time_shows(&mut ann, "hail", &format!("answer-{way}"));
    }
}

#[test]
fn a_reload_resets_the_script_attributes_of_that_file_and_nothing_else() {
    let counter = |name: &str| {
        format!(
            "@brief :: script = 0\n@kept :: persistent = 0\nafter command (hail) {{\n@brief = [+ @brief 1]\n\
             @kept = [+ @kept 1]\nstore $self n @kept\necho $actor \"{name}-${{@brief}}-${{@kept}}.\"\n}}\n"
        )
    };
    let mut game = Game::new(&[(PORTER, &counter("porter")), ("scripts/jetty.mud", &counter("jetty"))]);
    let mut ann = game.login("Ann");
    ann.run("hail");
    game.save(PORTER, counter("edited"));
    ann.sees("Reloaded: scripts/porter.mud");
    ann.send("hail").sees("jetty-2-2.").sees("edited-1-2.");
}

#[test]
fn only_builders_hear_of_a_broken_area_and_its_last_version_stays() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    for (broken, place) in
        [(AREA.replace("vnum = 1\n", "vnum = = 1\n"), ":6:"), (AREA.replace("north = 2", "north = 7"), ":10:")]
    {
        game.save(WHARF, broken.replace("The Jetty", "The Ruin"));
        ann.sees(&format!("{WHARF}{place}")).sees("Not loaded");
        bob.sync();
        assert!(!bob.text().contains("wharf.toml"));
        assert!(bob.run("look").contains("The Jetty"));
    }
    game.save(WHARF, AREA.replace("The Jetty", "The Pier"));
    in_time_shows(&mut bob, "look", "The Pier");
    assert_eq!(bob.run("look").matches("porter").count(), 1);
}

#[test]
fn an_area_may_be_saved_before_its_script() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    game.save(WHARF, AREA.replace("porter.mud", "new/folder/porter.mud"));
    ann.sees("Not loaded");
    game.save("scripts/new/folder/porter.mud", answering("late"));
    in_time_shows(&mut ann, "hail", "answer-late");
}

#[test]
fn a_renamed_area_file_changes_nothing() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    ann.run("get lamp");
    ann.run("north");
    fs::rename(game.dir().join(WHARF), game.dir().join("areas/docks.toml")).unwrap();
    ann.sees("Reloaded: areas/docks.toml");
    assert!(ann.run("look").contains("The Net Loft"));
    let jetty = ann.run("south");
    assert_eq!((jetty.matches("porter").count(), jetty.matches("lamp").count()), (1, 0), "{jetty}");
}

#[test]
fn a_room_moves_between_files_whichever_is_saved_first() {
    let edits = [(WHARF, AREA.replace(LOFT, "")), ("areas/loft.toml", format!("[area]\nname = \"Loft\"\n{LOFT}"))];
    for [first, second] in [[&edits[0], &edits[1]], [&edits[1], &edits[0]]] {
        let mut game = Game::new(&[]);
        let mut ann = game.login("Ann");
        ann.run("get lamp\r\nnorth\r\ndrop lamp");
        game.save(first.0, &first.1);
        ann.sees("Not loaded");
        game.save(second.0, &second.1);
        ann.sees("Reloaded: areas/loft.toml, areas/wharf.toml");
        let loft = ann.run("look");
        assert!(loft.contains("The Net Loft") && loft.contains("tin lamp"), "{loft}");
    }
}

#[test]
fn what_loses_its_area_is_set_aside_and_returns_with_it() {
    let mut game = Game::new(&[("areas/isle.toml", ISLE)]);
    let mut ann = game.login("Ann");
    ann.run("get lamp\r\ngoto 5\r\ndrop lamp\r\nget egg\r\nsetslot heron fish 17");
    fs::remove_file(game.dir().join("areas/isle.toml")).unwrap();
    ann.sees("The place where you stood is gone.").sees("The Jetty");
    assert!(!ann.run("inventory").contains("egg"));
    game.kill();

    let mut ann = game.login("Ann");
    game.save("areas/isle.toml", ISLE);
    in_time_shows(&mut ann, "inventory", "blue egg");
    let isle = ann.run("goto 5");
    assert_eq!(["heron", "lamp", "egg"].map(|word| isle.matches(word).count()), [1, 1, 0], "{isle}");
    ann.send("stat heron").sees("fish").sees("17");
}

#[test]
fn files_that_are_broken_at_start_up_are_left_off_and_lose_nothing() {
    let tally = "@n :: persistent = 0\nafter command (hail) {\n@n = [+ @n 1]\necho $actor \"hailed-${@n}.\"\n}";
    let mut game = Game::new(&[("areas/isle.toml", ISLE), (PORTER, tally)]);
    game.login("Ann").run("hail\r\ngoto 5\r\nget egg\r\nsetslot heron fish 17");
    game.stop();
    game.save("areas/isle.toml", ISLE.replace("vnum = 5\n", "vnum = 5\nnmae = 1\n"));
    game.save(PORTER, "after command (hail) {");
    let mut ann = game.login("Ann");
    game.logs("areas/isle.toml:7:");
    game.logs("scripts/porter.mud:1:");
    assert!(ann.run("look").contains("The Jetty"));
    assert!(ann.run("hail").contains("Unknown command"));

    game.save("areas/isle.toml", ISLE);
    game.save(PORTER, tally);
    in_time_shows(&mut ann, "hail", "hailed-2.");
    in_time_shows(&mut ann, "inventory", "blue egg");
    ann.send("goto 5\r\nstat heron").sees("fish").sees("17");
}

#[test]
fn the_start_room_cannot_be_taken_away() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    game.save(WHARF, "[area]\nname = \"Wharf\"\n[[room]]\nvnum = 2\nname = \"The Net Loft\"\n");
    ann.sees("cannot do without its start room");
    fs::remove_file(game.dir().join(WHARF)).unwrap();
    ann.sees("cannot do without its start room");
    game.login("Bob").sees("The Jetty");
    game.stop();
    assert!(game.refusal().contains("the start room, 1, is in no area"));
}
