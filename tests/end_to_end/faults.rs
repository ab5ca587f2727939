//! Kills, and databases that are locked, full, damaged or in use. Nothing that a player was shown is lost.

use crate::harness::{AREA, CONFIG, Game, Player, eventually};
use rusqlite::Connection;
use rustix::process::Signal;
use std::fs;
use std::path::PathBuf;

pub const LEDGER: &str = r#"
after command (pay) {
  let n [+ [if [exists [recall $self n]] { recall $self n } else { 0 }] 1]
  store $self n $n
  store $actor n $n
  echo $actor "paid-$n."
}
after command (audit) { echo $actor "audit-[recall $self n]-[recall $actor n]." }
after command (hoard) { store $self heap [repeat "[randrange 1000000 9999999]" 1000] }
"#;

pub fn ledger_game() -> Game {
    Game::new(&[("scripts/porter.mud", LEDGER)])
}

pub fn database(game: &Game) -> PathBuf {
    game.dir().join("data/game.db")
}

pub fn count(game: &Game, query: &str) -> i64 {
    Connection::open(database(game)).unwrap().query_row(query, [], |row| row.get(0)).unwrap()
}

/// Holds the write lock until it is dropped.
pub fn lock(game: &Game) -> Connection {
    let other = Connection::open(database(game)).unwrap();
    other.busy_timeout(crate::harness::PATIENCE).and_then(|()| other.execute_batch("BEGIN IMMEDIATE")).unwrap();
    other
}

/// The number after the last `prefix` that the player has been shown whole.
pub fn last_number(player: &Player, prefix: &str) -> i64 {
    let text = player.text();
    text.split(prefix).skip(1).filter_map(|rest| rest.split_once(['.', '-'])?.0.parse().ok()).last().unwrap_or(0)
}

/// Kills the server once the player has seen `mark` so many times, while it is still at work on the rest.
fn kill_amid(game: &mut Game, player: &mut Player, commands: &str, mark: &str, times: usize) {
    player.run("");
    player.send(&commands.repeat(150)).read_until(mark, |player| player.text().matches(mark).count() >= times);
    game.kill();
    player.sees_the_end();
}

#[test]
fn a_kill_in_a_give_neither_loses_nor_doubles() {
    let mut game = ledger_game();
    for round in 1..=6 {
        let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
        ann.run("get lamp");
        bob.send(&"give lamp ann\r\n".repeat(300));
        kill_amid(&mut game, &mut ann, "pay\r\ngive lamp bob\r\n", "paid-", round * 7);
        let shown = last_number(&ann, "paid-");

        let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
        let audit = ann.run("audit");
        let kept = last_number(&ann, "audit-");
        assert!(kept >= shown && audit.contains(&format!("audit-{kept}-{kept}.")), "shown {shown}: {audit}");
        assert_eq!((ann.run("i") + &bob.run("i") + &bob.run("look")).matches("tin lamp").count(), 1);
    }
}

#[test]
fn a_kill_in_a_sale_keeps_gold_and_goods_in_step() {
    let shop = AREA.replace("flags = [\"sentinel\"]", "flags = [\"sentinel\"]\nshop = { sells = [21], charges = 100 }")
        + "[[object]]\nvnum = 21\nname = \"a pin\"\nkeywords = [\"pin\"]\nvalue = 3\nweight = 0\n";
    let mut game = Game::new(&[("areas/wharf.toml", &shop)]);
    game.login("Ann").run("set ann gold 9000");
    let mut shown = 0;
    for round in 1..=5 {
        let mut ann = game.login("Ann");
        kill_amid(&mut game, &mut ann, "buy pin\r\ndrop pin\r\n", "You buy", round * 5);
        shown += ann.text().matches("You buy").count() as i64;
        game.start();
        let pins = count(&game, "SELECT count(*) FROM objects WHERE state ->> 'vnum' = 21");
        let gold = count(&game, "SELECT state ->> 'gold' FROM creatures WHERE state ->> '$.player.name' = 'Ann'");
        assert!(pins >= shown && gold + 3 * pins == 9000, "{shown} shown, {pins} pins, {gold} gold");
    }
}

#[test]
fn a_kill_in_a_reset_leaves_each_mob_whole_and_single() {
    let area = AREA
        .replace("mobs = [10]", "mobs = [{ vnum = 10, count = 5, inventory = [20] }]")
        .replace("objects = [20]", "");
    let mut game = Game::new(&[("areas/wharf.toml", &area)]);
    let mobs = |game: &Game| count(game, "SELECT count(*) FROM creatures WHERE state ->> 'vnum' = 10");
    for round in 1..=5 {
        let mut ann = game.login("Ann");
        kill_amid(&mut game, &mut ann, "purge porter\r\npurge porter\r\nreset\r\n", "has been reset", round * 5);
        game.start();
        assert_eq!(count(&game, "SELECT count(*) FROM objects"), mobs(&game));
        game.login("Ann").run("reset");
        assert_eq!(mobs(&game), 5);
    }
}

#[test]
fn a_start_is_no_reset() {
    let mut game = Game::new(&[]);
    game.login("Ann").run("get lamp\r\npurge porter");
    game.kill();
    let jetty = game.login("Ann").run("look");
    assert!(!jetty.contains("porter") && !jetty.contains("lamp"), "{jetty}");
}

#[test]
fn output_waits_for_a_locked_database_and_staff_are_told() {
    let mut game = ledger_game();
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    let other = lock(&game);
    bob.send("pay");
    ann.sees("database is locked");
    game.logs("database is locked");
    bob.socket.set_nonblocking(true).unwrap();
    assert!(bob.socket.peek(&mut [0]).is_err() && !bob.text().contains("paid"));
    bob.socket.set_nonblocking(false).unwrap();
    let mut returning = game.connect();
    returning.send(&format!("ann\r\n{}", crate::harness::PASSWORD)).sees("database is locked");

    drop(other);
    bob.sees("paid-1.");
    returning.sees("The Jetty").sees("can be written again");
    game.kill();
    assert!(game.login("Bob").run("audit").contains("audit-1-1."));
}

#[test]
fn a_stop_waits_for_a_locked_database() {
    let mut game = ledger_game();
    let mut ann = game.login("Ann");
    let other = lock(&game);
    ann.send("pay").sees("database is locked");
    game.signal(Signal::TERM);
    game.logs("waiting until the database can be written");
    drop(other);
    ann.sees("paid-1.").sees("Everything is saved.").sees_the_end();
    assert!(game.wait().success());
    assert!(game.login("Ann").run("audit").contains("audit-1-1."));
}

#[test]
fn a_second_signal_gives_up_on_the_database_and_shows_nothing() {
    let mut game = ledger_game();
    let mut ann = game.login("Ann");
    let _other = lock(&game);
    ann.send("pay").sees("database is locked");
    game.signal(Signal::TERM);
    game.logs("waiting until the database can be written");
    game.signal(Signal::TERM);
    assert_eq!(game.wait().code(), Some(1));
    ann.sees_the_end();
    assert!(!ann.text().contains("paid"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_halts_the_game_with_a_bounded_backlog_until_there_is_room() {
    use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};
    let mut game = ledger_game();
    game.save("config.toml", format!("{CONFIG}[database]\nbacklog_bytes = 20000\n"));
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    let (server, usual) = (Pid::from_child(game.server.as_ref().unwrap()), getrlimit(Resource::Fsize));
    let full = fs::metadata(game.dir().join("data/game.db-wal")).unwrap().len();
    prlimit(Some(server), Resource::Fsize, Rlimit { current: Some(full), ..usual }).unwrap();
    bob.send(&("hoard\r\npay\r\n".repeat(50) + "quit"));
    ann.sees("cannot be written: disk I/O error").sees("the game stands still");
    assert!(!game.log().contains("Bob has left"));

    prlimit(Some(server), Resource::Fsize, usual).unwrap();
    ann.sees("can be written again");
    bob.sees("paid-1.").sees("paid-50.").sees_the_end();
    game.kill();
    assert!(game.login("Bob").run("audit").contains("audit-50-50."));
}

#[test]
fn a_database_that_cannot_be_used_is_refused_and_left_untouched() {
    const PAGE: usize = 4096;
    let mut game = ledger_game();
    game.login("Ann").run("pay\r\nhoard");
    game.stop();
    let (path, sound) = (database(&game), fs::read(database(&game)).unwrap());
    let patched = |at: usize, with: &[u8]| [&sound[..at], with, &sound[at + with.len()..]].concat();
    let edited = |sql: &str| {
        fs::write(&path, &sound).unwrap();
        Connection::open(&path).unwrap().execute_batch(sql).unwrap();
        fs::read(&path).unwrap()
    };
    let cases = [
        ("it is empty", Vec::new()),
        ("damaged", b"a shopping list ".repeat(600)),
        ("damaged", sound[..sound.len() / 2].to_vec()),
        ("damaged", sound[..sound.len() - 100].to_vec()),
        ("damaged", sound[..60].to_vec()),
        ("damaged", patched(0, &[0; 100])),
        ("damaged", patched(2 * PAGE, &[0xAA; PAGE])),
        ("damaged", edited("DROP TABLE slots")),
        ("cannot be read", edited("UPDATE objects SET state = '{\"vnum\":'")),
        ("not a Mudlark database", edited("PRAGMA application_id = 7")),
        ("newer Mudlark", edited("PRAGMA user_version = 9999")),
        // This byte of the header makes a database read-only even for root.
        ("read-only", patched(18, &[3])),
    ];
    for (cause, bytes) in cases {
        fs::write(&path, &bytes).unwrap();
        let refusal = game.refusal();
        assert!(refusal.contains("game.db") && refusal.contains(cause), "{cause}: {refusal}");
        assert!(fs::read(&path).unwrap() == bytes, "{refusal}");
    }
    fs::write(&path, &sound).unwrap();
    assert!(game.login("Ann").run("audit").contains("audit-1-1."));
}

#[test]
fn a_refusal_after_a_kill_leaves_the_log_of_commits_untouched_too() {
    let mut game = ledger_game();
    game.login("Ann").run("pay");
    Connection::open(database(&game)).unwrap().execute_batch("PRAGMA user_version = 9999").unwrap();
    game.kill();
    let files = || ["game.db", "game.db-wal"].map(|name| fs::read(game.dir().join("data").join(name)).unwrap());
    let before = files();
    assert!(game.refusal().contains("newer Mudlark"));
    assert!(files() == before);
}

#[test]
fn a_second_server_is_refused_and_the_first_goes_on() {
    let mut game = ledger_game();
    let mut ann = game.login("Ann");
    let refusal = game.refusal();
    assert!(refusal.contains("another server") && refusal.contains("game.db"), "{refusal}");
    assert!(ann.run("pay").contains("paid-1."));
}

#[test]
fn where_a_player_stands_is_saved_with_no_further_command() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    ann.run("north");
    let query = "SELECT count(*) FROM creatures WHERE state ->> '$.condition.room' = 2";
    eventually("the move to be saved", || (count(&game, query) == 1).then_some(()));
    game.kill();
    game.login("Ann").sees("The Net Loft");
}

#[test]
fn a_database_that_is_moved_away_holds_output_until_it_is_back() {
    let mut game = ledger_game();
    let (mut ann, aside) = (game.login("Ann"), game.dir().join("aside.db"));
    fs::rename(database(&game), &aside).unwrap();
    ann.sees("deleted, moved or replaced").send("pay");
    fs::rename(&aside, database(&game)).unwrap();
    ann.sees("paid-1.");
    game.logs("can be written again");
    game.kill();
    assert!(game.login("Ann").run("audit").contains("audit-1-1."));
}

#[test]
fn a_goodbye_means_that_the_place_of_leaving_is_saved() {
    let mut game = Game::new(&[]);
    game.login("Ann").send("north\r\nquit").sees_the_end();
    game.kill();
    game.login("Ann").sees("The Net Loft");
}
