//! `mudlark import circle`, on the small worlds in `tests/worlds`.

use crate::harness::{CONFIG, Game, Player, Ran, mudlark};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

type Tree = BTreeMap<PathBuf, Vec<u8>>;

fn read_tree(root: &Path) -> Tree {
    let (mut tree, mut waiting) = (Tree::new(), vec![root.to_path_buf()]);
    while let Some(path) = waiting.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => waiting.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => _ = tree.insert(path.strip_prefix(root).unwrap().into(), fs::read(&path).unwrap()),
        }
    }
    tree
}

fn sample(name: &str) -> Tree {
    read_tree(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/worlds").join(name))
}

fn replace(world: &mut Tree, path: &str, from: &str, to: &str) {
    let bytes = world.get_mut(Path::new(path)).unwrap();
    let text = String::from_utf8(bytes.clone()).unwrap();
    assert!(text.contains(from), "{path} lacks {from:?}");
    *bytes = text.replacen(from, to, 1).into();
}

/// Saves a world as `lib/world` in a new folder.
fn saved(world: &Tree) -> TempDir {
    let scratch = tempfile::tempdir().unwrap();
    for (path, bytes) in world {
        let path = scratch.path().join("lib/world").join(path);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, bytes)).unwrap();
    }
    scratch
}

fn import(source: &Path, game: &Game, flags: &[&str]) -> Ran {
    mudlark([&["import", "circle", source.to_str().unwrap(), game.dir().to_str().unwrap()], flags].concat())
}

/// The game, which has passed `check`, and the import's summary.
#[track_caller]
fn imported(world: &Tree) -> (Game, String) {
    let game = Game::empty();
    let ran = import(&saved(world).path().join("lib/world"), &game, &[]);
    assert_eq!(ran.code, Some(0), "{}", ran.err);
    let checked = mudlark([Path::new("check"), &game.dir()]);
    assert_eq!(checked.code, Some(0), "{}", checked.err);
    (game, ran.out)
}

/// An admin and a plain player, in the imported start room.
fn enter(game: &mut Game) -> (Player, Player) {
    let config = fs::read_to_string(game.dir().join("config.toml")).unwrap();
    let start_room = config.lines().find(|line| line.starts_with("start_room")).unwrap();
    game.save("config.toml", CONFIG.replace("[game]", &format!("[game]\n{start_room}")));
    (game.login("Ann"), game.login("Bob"))
}

#[track_caller]
fn assert_holds(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in:\n{text}");
}

#[track_caller]
fn play(player: &mut Player, steps: &[(&str, &str)]) {
    for (command, wanted) in steps {
        assert_holds(&player.run(command), wanted);
    }
}

#[test]
fn a_tbamud_world_plays() {
    let (mut game, summary) = imported(&sample("tba"));
    assert_holds(&summary, "1 area, 4 rooms, 3 mobs, 11 objects, 1 shop");
    let (_admin, mut bob) = enter(&mut game);
    #[rustfmt::skip]
    play(&mut bob, &[
        ("look", "The Toll Bridge Planks cross the race. A board reads \"PAY {red} HERE\", toll@bridge. #3002 * is"),
        ("look board", "flaked"), ("look south", "foams"), ("south", "cannot go"), ("get pump", "cannot"),
        ("get pennies", "pennies"), ("east", "Pie Stall"), ("buy pie", "for 15 gold"), ("eat pie", "You eat"),
        ("buy cup", "for 3 gold"), ("buy cup", "not for sale"), ("west", "Bridge"),
        ("drink cup", "empty"), ("fill cup", "You fill"), ("drink cup", "water"), ("drink pump", "water"),
        ("unlock lattice", "do not have the key"), ("get key", "iron key"), ("unlock lattice", "You unlock the wicket"),
        ("open north", "You open"), ("north", "A bailiff counts hides."), ("look bailiff", "wielded: a cudgel"),
    ]);
    bob.send("kill bailiff").sees("You gain 100 experience.");
    #[rustfmt::skip]
    play(&mut bob, &[
        ("get satchel corpse", "satchel"), ("get box satchel", "tin box"), ("open box", "You open"),
        ("look in box", "pennies"), ("south", "Bridge"),
    ]);
    assert_eq!(bob.run("northeast").matches("A toad squats here.").count(), 2, "the limit is two");
}

#[test]
fn imported_potions_and_scrolls_work() {
    let (mut game, _) = imported(&sample("tba"));
    let (_admin, mut bob) = enter(&mut game);
    #[rustfmt::skip]
    play(&mut bob, &[
        ("get all", "lead ring"), ("wear ring", "finger"), ("remove ring", "cannot get free"),
        ("quaff phial", "A lead ring falls away from you."),
    ]);
    let recited = bob.run("recite scroll me");
    assert_holds(&recited, "You are not affected.");
    assert_holds(&recited, "Exits:");
    assert!(!recited.contains("Toll Bridge"), "{recited}");
}

#[test]
fn of_two_wares_with_one_keyword_the_one_named_by_it_is_bought() {
    let mut world = sample("tba");
    replace(&mut world, "obj/30.obj", "pie eel~", "pie eel cup~");
    let (mut game, _) = imported(&world);
    let (_admin, mut bob) = enter(&mut game);
    play(&mut bob, &[("get pennies", "pennies"), ("east", "Pie Stall"), ("buy cup", "a tin cup")]);
}

#[test]
fn a_circlemud_world_plays() {
    let (mut game, summary) = imported(&sample("circle"));
    assert_holds(&summary, "zon/7.zon:7: zone 7: `M 0 799 1 701`: there is no mob 799");
    let (_admin, mut bob) = enter(&mut game);
    #[rustfmt::skip]
    play(&mut bob, &[
        ("look", "The Kiln Mouth Lime is sold @ two pence; ask burner@kiln."), ("list", "a horn lamp 22"),
        ("down", "closed"), ("open door", "You open"), ("down", "Draw Hole"), ("read slate", "Nine loads owing."),
        ("east", "The Spoil Heap"),
    ]);
}

#[test]
fn files_give_the_same_game_however_they_were_saved() {
    let mut clean = sample("tba");
    replace(&mut clean, "wld/30.wld", "Mud, mostly.", "Mud, café brown.");
    let expected = read_tree(&imported(&clean).0.dir());
    assert!(expected.values().any(|bytes| String::from_utf8_lossy(bytes).contains("café")));
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|c| c as u8).chain([0x1a]).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for (number, encode) in encodings.into_iter().enumerate() {
        let world = clean.iter().map(|(path, bytes)| (path.clone(), encode(str::from_utf8(bytes).unwrap()))).collect();
        assert!(read_tree(&imported(&world).0.dir()) == expected, "encoding {number}");
    }
}

#[test]
fn the_source_may_be_a_folder_above_the_world_or_hold_loose_files() {
    let world = sample("circle");
    let expected = read_tree(&imported(&world).0.dir().join("areas"));
    let loose = world.iter().map(|(path, bytes)| (path.file_name().unwrap().into(), bytes.clone())).collect();
    for (world, below) in [(&world, ""), (&world, "lib"), (&loose, "lib/world")] {
        let game = Game::empty();
        assert_eq!(import(&saved(world).path().join(below), &game, &[]).code, Some(0));
        assert!(read_tree(&game.dir().join("areas")) == expected, "{below}");
    }
}

#[test]
fn faults_in_the_index_and_at_the_end_of_a_file_are_named() {
    let mut world = sample("circle");
    world.remove(Path::new("wld/index"));
    world.insert("mob/8.mob".into(), "$\n".into());
    replace(&mut world, "obj/index", "$", "9.obj\n../wld/7.wld\n$");
    replace(&mut world, "obj/7.obj", "\n$\n", "");
    let (game, summary) = imported(&world);
    assert_holds(&summary, "4 rooms, 2 mobs, 3 objects");
    let report = fs::read_to_string(game.dir().join("import-report.txt")).unwrap();
    for note in [
        "wld/index: there is no index",
        "mob/8.mob: not read",
        "obj/index:2: 9.obj is listed, but there is no such file",
        "obj/index:3: ../wld/7.wld is listed",
        "obj/7.obj:26: the file does not end with `$`",
    ] {
        assert_holds(&report, note);
    }
}

#[test]
fn an_unreadable_record_is_skipped_or_fails_a_strict_import() {
    let (mut world, game) = (sample("circle"), Game::empty());
    assert_eq!(import(saved(&world).path(), &Game::empty(), &["--strict"]).code, Some(0));
    replace(&mut world, "mob/7.mob", "3d8+40", "plenty");
    let ran = import(saved(&world).path(), &game, &["--strict"]);
    assert_eq!(ran.code, Some(1));
    assert_holds(&ran.err, "mob/7.mob:9: mob 700");
    assert_eq!(fs::read_dir(game.dir().parent().unwrap()).unwrap().count(), 0, "something was left behind");
    let (_, summary) = imported(&world);
    assert_holds(&summary, "mob/7.mob:9: mob 700");
    assert_holds(&summary, "1 mob,");
}

#[test]
fn nothing_is_overwritten() {
    let (source, game) = (saved(&sample("circle")), Game::empty());
    game.save(".gitignore", "mine");
    assert_eq!(import(source.path(), &game, &[]).code, Some(0));
    assert!(game.dir().join("scripts").is_dir());
    game.save("config.toml", "# edited");
    let before = read_tree(&game.dir());
    assert_eq!(before[Path::new(".gitignore")], b"mine");
    let ran = import(source.path(), &game, &[]);
    assert_eq!(ran.code, Some(1));
    assert_holds(&ran.err, "overwrites nothing");
    assert!(read_tree(&game.dir()) == before);
}

#[test]
fn a_folder_that_is_no_world_is_refused() {
    let (source, game) = (tempfile::tempdir().unwrap(), Game::empty());
    assert_holds(&import(source.path(), &game, &[]).err, "is not a CircleMUD world");
    assert_holds(&import(&source.path().join("absent"), &game, &[]).err, "cannot read the folder");
    assert!(!game.dir().exists());
}
