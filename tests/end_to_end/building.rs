//! Building in the game: what the commands write, and what they leave alone.

use crate::harness::{AREA, Game, Player, mudlark};
use std::os::unix::fs::{PermissionsExt, symlink};

const WHARF: &str = "areas/wharf.toml";

fn bytes(game: &Game, path: &str) -> Vec<u8> {
    std::fs::read(game.dir().join(path)).unwrap()
}

fn text(game: &Game, path: &str) -> String {
    String::from_utf8(bytes(game, path)).unwrap()
}

#[track_caller]
fn has(text: impl AsRef<str>, wanted: &str) {
    assert!(text.as_ref().contains(wanted), "expected {wanted:?} in:\n{}", text.as_ref());
}

#[track_caller]
fn edit(builder: &mut Player, lines: &[&str]) {
    for line in lines {
        let answer = builder.run(line);
        assert!(!answer.contains("Nothing was changed") && !answer.contains("Not loaded"), "{line}: {answer}");
    }
}

#[track_caller]
fn refused(game: &Game, builder: &mut Player, line: &str, reason: &str) {
    let before = bytes(game, WHARF);
    let answer = builder.run(line);
    has(&answer, reason);
    has(&answer, "Nothing was changed.");
    assert_eq!(bytes(game, WHARF), before, "{line}");
}

#[test]
fn lines_typed_ahead_find_each_edit_in_force() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    ann.send("dig east The Slip\r\neast\r\ndig down\r\ndown\r\nredit name The Mud\r\nlook");
    ann.sees("new room 3").sees("The Slip #3").sees("An Unfinished Room #4").sees("The Mud #4 Exits: up");
    has(text(&game, WHARF), "exits = { north = 2, east = 3 }");
    has(text(&game, WHARF), "name = \"The Slip\"\nexits = { west = 1, down = 4 }\n\n[[room]]\nvnum = 4");
    has(game.login("Bob").run("dig west"), "Unknown command 'dig'.");
}

#[test]
fn a_furnished_area_is_built_and_undone() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    let lines = [
        "aedit new fen The Fen",
        "dig west 100",
        "xedit west door wicket gate",
        "west",
        "aedit reset_minutes 2.5",
        "redit description Reeds, and more reeds.",
        "redit add description A second line.",
        "redit add flags peaceful no_mobs",
        "redit remove flags no_mobs",
        "redit add extras reeds stems: They hiss.",
        "oedit new an eel spear",
        "oedit 100 kind weapon",
        "oedit 100 damage 2d4",
        "oedit 100 bonuses.hit 2",
        "medit new the eel catcher",
        "medit 100 shop.sells 20 100",
        "medit 100 add shop.hours { open = 0, close = 24 }",
        "redit add mobs { vnum = 100, equipment = [100] }",
        "redit mobs.1.count 2",
        "medit catcher level 7",
        "medit catcher script fen/catcher",
        "xedit east locked yes",
    ];
    edit(&mut ann, &lines);
    let fen = text(&game, "areas/fen.toml");
    has(&fen, "mobs = [{ vnum = 100, equipment = [100], count = 2 }]");
    has(&fen, "keywords = [\"eel\", \"catcher\"]\nshop = { sells = [20, 100], hours = [{ open = 0, close = 24 }] }");
    has(text(&game, WHARF), "west = { to = 100, door = \"wicket gate\", locked = true } }");
    has(ann.run("look"), "A second line. Exits: east The wicket gate to the east is closed.");
    has(ann.run("look stems"), "They hiss.");
    has(ann.run("stat 2.catcher"), "an eel spear");
    has(ann.run("medit catcher"), "script = \"fen/catcher.mud\"");
    assert_eq!(text(&game, "scripts/fen/catcher.mud"), "");
    assert_eq!(mudlark(["check".as_ref(), game.dir().as_os_str()]).code, Some(0));

    (1..lines.len()).for_each(|_| has(ann.run("undo"), "Undone: "));
    refused(&game, &mut ann, "undo", "nothing to undo");
    assert_eq!(text(&game, WHARF), AREA);
    assert!(!game.dir().join("areas/fen.toml").exists() && !game.dir().join("scripts/fen/catcher.mud").exists());
    has(ann.run("look"), "The Jetty");
}

#[test]
fn a_mistake_is_explained_and_changes_nothing() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    for (line, reason) in [
        ("redit terain city", "did you mean `terrain`?"),
        ("redit add flags drak", "did you mean `dark`?"),
        ("medit porter level high", "must be a whole number"),
        ("redit add mobs 99", "there is no mob 99"),
        ("redit mobs.2.count 1", "numbered from 1 to 1"),
        ("redit mobs [10", "not TOML"),
        ("redit remove name", "needs `name`"),
        ("redit vnum 7", "cannot be changed"),
        ("redit delete", "start room"),
        ("redit delete mobs", "'remove KEY'"),
        ("redit 2 new Twin", "already room 2"),
        ("medit new 11", "'medit 11 new NAME'"),
        ("redit 9 name Nowhere", "There is no room 9."),
        ("medit 10 delete", "areas/wharf.toml still needs mob 10: mobs = [10]"),
        ("dig north", "already an exit north"),
        ("dig sideways", "not a direction"),
        ("dig up -4", "must be from 0"),
        ("xedit south door gate", "no exit south"),
        ("aedit new wharf", "already a file"),
    ] {
        refused(&game, &mut ann, line, reason);
    }
}

#[test]
fn what_a_builder_types_stays_a_string() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    let typed = r#"x" """ \n [[room]] vnum = 9 # ''' \"#;
    edit(&mut ann, &[&format!("redit name {typed}"), &format!("redit description {}", [typed; 5].join(" "))]);
    has(ann.run("look"), &format!("{typed} #1 {} Exits", [typed; 5].join(" ")));
    has(ann.run("goto 9"), "There is no room 9.");
}

#[test]
fn comments_and_other_ways_of_writing_tables_are_kept() {
    let area = "# The head.\n[[room]]\nvnum = 1\nname   = 'Jetty'  # for now\n# Who is here.\nmobs = [\n  10, # first\n]\n\n\
        [room.exits]\nnorth = 2 # uphill\n\n[[room.extras]]\nkeywords = ['post']\ntext = 'Wet.'\n\n\
        # ---- Lofts ----\n\n[[room]]\nvnum = 2\nname = 'Loft'\nexits.south = 1\n\n\
        [[mob]]\nvnum = 10\nname = 'a rat'\nkeywords = ['rat']\n# The end.\n";
    let mut game = Game::new(&[(WHARF, area)]);
    let mut ann = game.login("Ann");
    edit(&mut ann, &["redit name Pier", "redit add mobs 10", "xedit n door hatch", "redit extras.1.text Dry."]);
    let expected = (area.replace("'Jetty'", "\"Pier\"").replace("# first\n", "# first\n  10,\n"))
        .replace("north = 2", "north = { to = 2, door = \"hatch\" }")
        .replace("south = 1", "south = { to = 1, door = \"hatch\" }")
        .replace("'Wet.'", "\"Dry.\"");
    assert_eq!(text(&game, WHARF), expected);
    edit(&mut ann, &["redit add extras rope: Frayed.", "oedit new a cleat", "north"]);
    has(ann.run("redit delete"), "Deleted room 2, and 1 exit to it.");
    has(text(&game, WHARF), "text = \"Frayed.\"\n\n# ---- Lofts ----\n\n[[mob]]");
    has(ann.run("look"), "Exits: none");
}

#[test]
fn a_new_room_goes_after_all_the_headings_of_the_last() {
    let extra = "[[room.extras]]\nkeywords = ['post']\n";
    let area = format!("[[room]]\nvnum = 1\nname = 'Jetty'\n{extra}[room.exits]\nup = 1\n{extra}");
    let mut game = Game::new(&[(WHARF, &area)]);
    edit(&mut game.login("Ann"), &["redit new Loft"]);
    assert_eq!(text(&game, WHARF), format!("{area}\n[[room]]\nvnum = 2\nname = \"Loft\"\n"));
}

#[test]
fn a_file_keeps_its_encoding_line_ends_and_permissions() {
    let forms: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    let area = format!("# Café\n{AREA}").replace('\n', "\r\n");
    let mut game = Game::new(&[]);
    let (mut ann, path) = (game.login("Ann"), game.dir().join(WHARF));
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
    for form in forms {
        game.save(WHARF, form(&area));
        edit(&mut ann, &["redit 2 description Né."]);
        assert_eq!(bytes(&game, WHARF), form(&area.replace("south = 1 }", "south = 1 }\r\ndescription = \"Né.\"")));
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    }
    refused(&game, &mut ann, "redit name Пирс", "save it as UTF-8");
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o440)).unwrap();
    refused(&game, &mut ann, "redit name Pier", "read-only");
    assert_eq!(std::fs::read_dir(game.dir().join("areas")).unwrap().count(), 1);
}

#[test]
fn work_done_in_an_editor_is_never_lost() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    game.save(WHARF, format!("{AREA}# One.\n"));
    edit(&mut ann, &["redit 2 script loft"]);
    has(text(&game, WHARF), "# One.");
    game.save("scripts/loft.mud", "# Begun.\n");
    edit(&mut ann, &["undo", "redit name Pier"]);
    assert_eq!(text(&game, "scripts/loft.mud"), "# Begun.\n");

    game.save(WHARF, text(&game, WHARF) + "# Two.\n");
    refused(&game, &mut ann, "undo", "changed meanwhile");
    game.save("areas/half.toml", "[[room]]\nvnum = 3\nname = 'Half'\ncolour = 1\n");
    has(ann.run("dig east"), "new room 4");
    game.save(WHARF, format!("{AREA}[[room"));
    refused(&game, &mut ann, "dig west", "Mend it in an editor first");
}

#[test]
fn each_builder_undoes_only_their_own_edits_and_only_so_many() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    ann.run("grant Bob builder");
    edit(&mut ann, &["aedit new fen"]);
    refused(&game, &mut bob, "undo", "nothing to undo");
    (0..51).for_each(|level| edit(&mut bob, &[&format!("medit 10 level {level}")]));
    (0..50).for_each(|_| edit(&mut bob, &["undo"]));
    refused(&game, &mut bob, "undo", "nothing to undo");
    has(text(&game, WHARF), "level = 0");
    edit(&mut bob, &["redit exits.up 100"]);
    refused(&game, &mut ann, "undo", "still needs room 100");
}

#[test]
fn nothing_is_written_outside_the_game_folder() {
    let mut game = Game::new(&[]);
    let (outside, far) = (game.dir().with_file_name("outside"), "[[room]]\nvnum = 50\nname = 'Far'\n");
    std::fs::create_dir(&outside).unwrap();
    std::fs::write(outside.join("far.toml"), far).unwrap();
    symlink(&outside, game.dir().join("scripts/out")).unwrap();
    symlink(outside.join("far.toml"), game.dir().join("areas/far.toml")).unwrap();
    symlink(outside.join("none.toml"), game.dir().join("areas/none.toml")).unwrap();
    let mut ann = game.login("Ann");
    for (line, reason) in [
        ("redit script ../../outside/x.mud", "must stay under scripts/"),
        (&format!("redit script {}/x.mud", outside.display()), "must stay under scripts/"),
        ("redit script out/x.mud", "outside the game folder"),
        ("aedit new ../../outside/x", "must stay under areas/"),
        ("aedit new none", "broken link"),
        ("dig east 50", "outside the game folder"),
    ] {
        refused(&game, &mut ann, line, reason);
    }
    assert_eq!(std::fs::read_dir(&outside).unwrap().count(), 1);
    assert_eq!(std::fs::read_to_string(outside.join("far.toml")).unwrap(), far);
}

#[test]
fn a_vehicle_and_its_inside_come_and_go_together() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    edit(&mut ann, &["dig east 50 The Cart", "oedit 90 new a cart"]);
    refused(&game, &mut ann, "oedit 90 kind vehicle", "kind vehicle VNUM");
    edit(&mut ann, &["oedit 90 kind vehicle 50", "load obj 90", "drop cart"]);
    has(ann.run("board cart"), "The Cart #50");
    edit(&mut ann, &["oedit 90 kind thing"]);
    assert!(!text(&game, WHARF).contains("inside"));
}
