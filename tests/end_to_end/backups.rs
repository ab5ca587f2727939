//! Backups, by command and by the clock, restoring them, and opening what earlier versions wrote.

use crate::faults::{LEDGER, count, database, last_number, ledger_game};
use crate::harness::{CONFIG, Game, Ran, eventually, mudlark};
use rusqlite::Connection;
use std::fs;
use std::path::{Path, PathBuf};

fn run(command: &str, game: &Game, file: &Path) -> Ran {
    mudlark([Path::new(command), &game.dir(), file])
}

/// Sorted by name.
fn backups(game: &Game) -> Vec<PathBuf> {
    let entries = fs::read_dir(game.dir().join("data/backups")).into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[test]
fn a_backup_of_a_busy_game_is_one_moment_and_can_be_restored() {
    let mut game = ledger_game();
    let (mut ann, file) = (game.login("Ann"), game.dir().join("copy.db"));
    ann.send(&"pay\r\n".repeat(1000)).sees("paid-20.");
    assert_eq!(run("backup", &game, &file).code, Some(0));
    assert!(run("restore", &game, &file).err.contains("stop the game"));
    ann.sees("paid-1000.").run("pay");
    game.kill();

    assert!(run("restore", &game, &file).out.contains("replaced-"));
    let mut ann = game.login("Ann");
    let audit = ann.run("audit");
    let kept = last_number(&ann, "audit-");
    assert!((20..=1000).contains(&kept) && audit.contains(&format!("audit-{kept}-{kept}.")), "{audit}");
    game.stop();

    assert_eq!(run("restore", &game, &backups(&game)[0]).code, Some(0));
    assert!(game.login("Ann").run("audit").contains("audit-1001-1001."));
}

#[test]
fn an_admins_backup_holds_what_came_just_before_and_mends_a_damaged_game() {
    let mut game = ledger_game();
    game.login("Ann").send("pay\r\nbackup").sees("Backed up to data/backups/manual-");
    game.stop();
    fs::write(database(&game), "ruined").unwrap();
    assert_eq!(run("restore", &game, &backups(&game)[0]).code, Some(0));
    assert!(game.login("Ann").run("audit").contains("audit-1-1."));
}

#[test]
fn only_a_backup_is_replaced_and_only_a_backup_is_restored() {
    let (mut game, mut other) = (ledger_game(), ledger_game());
    for game in [&mut game, &mut other] {
        game.login("Ann").run("pay");
        game.stop();
    }
    let config = game.dir().join("config.toml");
    for target in
        [config.clone(), database(&game), database(&other), game.dir().join("areas"), game.dir().join("no/such")]
    {
        let before = fs::read(&target).ok();
        let ran = run("backup", &game, &target);
        assert!(ran.code == Some(1) && ran.err.contains(target.to_str().unwrap()), "{}", ran.err);
        assert!(fs::read(&target).ok() == before);
    }
    let file = game.dir().join("copy.db");
    assert_eq!([(); 2].map(|()| run("backup", &game, &file).code), [Some(0); 2]);
    fs::write(&file, &fs::read(&file).unwrap()[..9000]).unwrap();
    for source in [file, config, game.dir().join("missing.db")] {
        assert_eq!(run("restore", &game, &source).code, Some(1));
    }
    assert!(game.login("Ann").run("audit").contains("audit-1-1."));
}

#[test]
fn timed_backups_rotate_and_spare_the_others() {
    let mut game = Game::new(&[
        ("config.toml", &format!("{CONFIG}[backups]\nevery_minutes = 0.001\nkeep = 2\n")),
        ("data/backups/manual-19990101.db", "kept"),
        ("data/backups/timed-20000101.db", "oldest"),
        ("data/backups/timed-20000102.db", "old"),
    ]);
    game.start().logs("backed up to");
    game.stop();
    let kept: Vec<PathBuf> = backups(&game).into_iter().filter(|path| path.extension().unwrap() == "db").collect();
    assert!(kept.len() == 3 && kept[0].ends_with("manual-19990101.db") && !kept[1].ends_with("timed-20000101.db"));
    assert_eq!(run("restore", &game, &kept[2]).code, Some(0));
}

#[test]
fn a_backup_that_fails_is_reported_and_the_game_goes_on() {
    let mut game = Game::new(&[("scripts/porter.mud", LEDGER), ("data/backups", "a file in the folder's place")]);
    game.login("Ann").send("backup").sees("The backup failed").send("pay").sees("paid-1.");
}

#[test]
fn a_kill_in_a_backup_leaves_no_half_of_one() {
    let mut game = ledger_game();
    let mut ann = game.login("Ann");
    let ballast = "CREATE TABLE ballast AS SELECT zeroblob(20000000)";
    Connection::open(database(&game)).unwrap().execute_batch(ballast).unwrap();
    ann.send("pay").sees("paid-1.").send("backup");
    eventually("the backup to begin", || backups(&game).pop());
    game.kill();
    assert!(game.login("Ann").run("audit").contains("audit-1-1."));
    game.stop();
    for path in backups(&game) {
        assert_eq!((path.extension().unwrap().to_str(), run("restore", &game, &path).code), (Some("db"), Some(0)));
        assert_eq!(count(&game, "SELECT count(*) FROM slots"), 2);
    }
}

#[test]
fn a_data_folder_that_is_deleted_under_a_running_game_is_rescued() {
    let mut game = ledger_game();
    let mut ann = game.login("Ann");
    ann.run("pay");
    fs::rename(game.dir().join("data"), game.dir().join("bin")).unwrap();
    fs::remove_dir_all(game.dir().join("bin")).unwrap();
    game.logs("stop the game and restore");
    game.kill();
    assert_eq!(run("restore", &game, &backups(&game)[0]).code, Some(0));
    assert!(game.login("Ann").run("audit").contains("audit-1-1."));
}

/// Never write this fixture again: a later format gets one of its own beside it.
#[test]
fn a_database_of_the_first_format_opens_whole() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
    let mut game = Game::empty();
    for path in ["config.toml", "areas/museum.toml", "scripts/gallery.mud", "scripts/curator.mud", "scripts/label.mud"]
    {
        game.save(path, fs::read(fixture.join(path)).unwrap());
    }
    game.save("data/game.db", fs::read(fixture.join("game.db")).unwrap());
    let expected: [(&str, &str, &[&str]); 19] = [
        (
            "Bob",
            "inspect",
            &[
                "Iterable 0+1+2, block gone true.",
                "Mood glad, dust 3, patron true.",
                "Visits 41, ledger whole true.",
                "Donor Bob.",
            ],
        ),
        ("Bob", "peer", &["The Gallery", "do not touch", "corpse of a moth", "writing a label", "5 gold>"]),
        ("Bob", "score", &["level 2", "41 of 46", "150", "Armour: 12", "good", "sitting", "Remorts: 2"]),
        ("Bob", "exits", &["North: The Store Room", "hatch is closed", "Up: The Store Room"]),
        ("Bob", "equipment", &["body: an apron", "wielded: a paper knife"]),
        ("Bob", "inventory", &["a satchel", "a flask", "a bun"]),
        ("Bob", "look in satchel", &["a small key"]),
        ("Bob", "look in flask", &["tea"]),
        ("Bob", "look in case", &["closed"]),
        ("Bob", "list", &["a bun"]),
        ("Bob", "achievements", &["Early Visitor: 2"]),
        ("Bob", "ignore", &["Cid"]),
        ("Bob", "channels", &["gossip: off"]),
        ("Bob", "config", &["color: off width: 100 encoding: latin-1 page: 40 brief: on screenreader: on"]),
        ("Ann", "config", &["unmolested: on"]),
        ("Ann", "ban", &["192.0.2.0/24", "litter", "Cid"]),
        ("Ann", "reports", &["the urn drips", "lable"]),
        ("Ann", "stat curator", &["Level: 9", "Gold: 500", "wimpy", "apron", "key"]),
        ("Dee", "goto 2", &["The Store Room"]),
    ];
    game.start().logs("makes Dee a builder");
    for (name, command, parts) in expected {
        let reply = game.login(name).run(command);
        assert!(parts.iter().all(|part| reply.contains(part)) && !reply.contains("differs"), "{command}: {reply}");
    }
}

#[test]
fn a_stop_waits_for_the_backup_before_it() {
    let mut game = ledger_game();
    game.login("Ann").send("pay\r\nbackup\r\nshutdown").sees_the_end();
    assert!(game.wait().success());
    assert!(matches!(&backups(&game)[..], [only] if only.extension().unwrap() == "db"), "{:?}", backups(&game));
}
