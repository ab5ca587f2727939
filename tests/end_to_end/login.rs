//! Logging in, passwords, roles, bans, and the settings that a character keeps.

use crate::harness::{BINARY, CONFIG, Game, PASSWORD, Player, Ran, mudlark};
use std::net::Shutdown;
use std::process::Command;

fn grant(game: &Game, name: &str, role: &str) -> Ran {
    mudlark(["grant", name, role, game.dir().to_str().unwrap()])
}

fn try_password(game: &mut Game, name: &str, password: &str) -> Player {
    let mut guest = game.connect();
    guest.send(name).sees("Password:").send(password);
    guest
}

#[test]
fn a_whole_visit_typed_ahead_is_answered_though_the_peer_has_finished_sending() {
    let mut game = Game::new(&[]);
    let mut ann = game.connect();
    ann.send(&format!("ann\r\ny\r\n{PASSWORD}\r\n{PASSWORD}\r\nget lamp\r\nnorth\r\ndrop lamp"));
    ann.socket.shutdown(Shutdown::Write).unwrap();
    ann.sees("The Jetty").sees("The Net Loft").sees("You drop a tin lamp").sees_the_end();
    assert!(!ann.text().contains(PASSWORD));
}

#[test]
fn bad_names_and_passwords_are_asked_for_again() {
    let mut game = Game::new(&[]);
    let mut guest = game.connect();
    for name in ["a", "abcdefghijklmnopqrstu", "r2d2", "two words", "Zoë"] {
        guest.send(name).sees("2 to 20 letters").sees("Name:");
    }
    guest.send("ann").sees("(y/n)").send("perhaps").sees("(y/n)").send("n").sees("Name:");
    guest.send("aNN").sees("named Ann?").send("Y").sees("Password:").send("seven77").sees("too short");
    guest.send(PASSWORD).sees("Repeat password:").send("something else").sees("did not match");
    guest.send(PASSWORD).send(PASSWORD).sees("The Jetty");
}

#[test]
fn no_password_is_kept_or_logged_in_clear() {
    let mut game = Game::new(&[]);
    game.login("Ann");
    try_password(&mut game, "ann", "a-wrong-guess").sees("is wrong");
    game.stop();
    let kept =
        String::from_utf8_lossy(&std::fs::read(game.dir().join("data/game.db")).unwrap()).into_owned() + &game.log();
    assert!(kept.contains("$argon2id$") && !kept.contains(PASSWORD) && !kept.contains("a-wrong-guess"));
}

#[test]
fn a_second_login_takes_over_the_body_and_a_wrong_one_does_not() {
    let mut game = Game::new(&[]);
    let mut old = game.login("Ann");
    old.run("get lamp");
    try_password(&mut game, "ann", "not the one").sees("is wrong");
    assert!(old.run("north").contains("The Net Loft"));
    let mut new = game.login("ANN");
    old.sees("logged in from somewhere else").sees_the_end();
    new.sees("The Net Loft");
    assert_eq!(new.run("inventory").matches("tin lamp").count(), 1);
    assert_eq!(new.run("who").matches("Ann").count(), 1);
}

#[test]
fn the_first_to_finish_has_a_new_name() {
    let mut game = Game::new(&[]);
    let (mut slow, mut quick) = (game.connect(), game.connect());
    slow.send("ann\r\ny\r\nthe slow one's").sees("Repeat password:");
    quick.login("Ann");
    slow.send("the slow one's").sees("just taken that name").sees("Name:");
    slow.send("ann\r\nthe slow one's").sees("is wrong");
    assert!(quick.run("look").contains("The Jetty"));
}

#[test]
fn only_the_first_character_is_an_admin() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    assert!(ann.run("stats").contains("Players: 2"));
    assert!(bob.run("stats").contains("Unknown command 'stats'."));
}

#[test]
fn no_one_is_an_admin_on_a_server_that_listens_beyond_loopback() {
    let mut game = Game::new(&[]);
    // The harness adds flags that bind loopback, and the shell leaves them out.
    let mut command = Command::new("sh");
    command.args(["-c", r#"exec "$0" "$1" "$2" --bind 0.0.0.0 --port 0"#, BINARY]);
    let mut ann = game.start_with(command, &[]).login("Ann");
    assert!(ann.run("stats").contains("Unknown command"));
    game.logs("mudlark grant Ann admin");
}

#[test]
fn grant_works_on_a_running_game_and_on_a_stopped_one() {
    let mut game = Game::new(&[]);
    assert!(grant(&game, "bob", "admin").err.contains("never run"));
    let (_ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    assert!(grant(&game, "cid", "admin").err.contains("no character named cid"));
    assert_eq!(grant(&game, "bob", "emperor").code, Some(2));
    assert_eq!(grant(&game, "bob", "builder").code, Some(0));
    assert!(bob.run("goto 2").contains("The Net Loft"));
    game.kill();
    assert!(game.login("Bob").run("goto 1").contains("The Jetty"));
    game.stop();
    assert_eq!(grant(&game, "BOB", "player").code, Some(0));
    game.start().logs("makes Bob a player");
    assert!(game.login("Bob").run("goto 2").contains("Unknown command"));
}

#[test]
fn a_body_waits_for_a_dropped_link() {
    let mut game = Game::new(&[]);
    let (mut ann, bob) = (game.login("Ann"), game.login("Bob"));
    drop(bob);
    ann.sees("Bob stops, and stares");
    assert!(ann.run("look").contains("Bob"));
    let _bob = game.login("Bob");
    ann.sees("Bob comes to");
}

#[test]
fn a_body_that_has_waited_long_enough_leaves_with_its_things() {
    let mut game = Game::new(&[("config.toml", &CONFIG.replace("[game]", "[game]\nlinkless_seconds = 0"))]);
    let mut ann = game.login("Ann");
    game.login("Bob").run("get lamp");
    ann.sees("Bob has left the game.");
    assert!(!ann.run("look").contains("lamp"));
    assert!(game.login("Bob").run("inventory").contains("tin lamp"));
}

#[test]
fn a_password_is_changed_only_with_the_old_one() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    ann.send("password").sees("Old password:").send("").sees("stays as it was");
    ann.send("password\r\nnot the old one\r\nspring tide\r\nspring tide").sees("nothing is changed");
    ann.send(&format!("password\r\n{PASSWORD}\r\nspring tide\r\nspring tide")).sees("Your password is changed.");
    assert!(!ann.text().contains("spring tide"));
    game.kill();
    try_password(&mut game, "ann", PASSWORD).sees("is wrong").send("spring tide").sees("The Jetty");
}

#[test]
fn an_admin_resets_a_password() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    game.login("Bob").send("quit").sees_the_end();
    ann.send("resetpassword bob").sees("The password of Bob is now: ").sync();
    let text = ann.text();
    let password = text.split_once("is now: ").unwrap().1.split(' ').next().unwrap();
    assert!(!game.log().contains(password));
    game.kill();
    try_password(&mut game, "bob", PASSWORD).sees("is wrong").send(password).sees("The Jetty");
}

#[test]
fn a_banned_name_stays_out_until_it_is_unbanned() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    ann.run("ban bob");
    bob.sees("banned").sees_the_end();
    game.kill();
    try_password(&mut game, "bob", PASSWORD).sees("You are banned").sees_the_end();
    game.login("Ann").run("unban bob");
    game.login("Bob").sees("The Jetty");
}

#[test]
fn a_banned_network_keeps_out_all_but_admins() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    ann.run("ban 127.0.0.0/8 noise");
    bob.sees("has been banned").sees_the_end();
    game.kill();
    try_password(&mut game, "bob", PASSWORD).sees("You are banned").sees_the_end();
    game.connect().send("cid").sees("banned").sees_the_end();
    game.login("Ann").run("unban 127.0.0.0/8");
    game.login("Cid").sees("The Jetty");
}

#[test]
fn settings_are_kept() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    assert!(ann.raw.contains(&0x1b));
    let settings = ["color off", "width 20", "encoding latin-1", "page 50", "brief on"];
    settings.iter().for_each(|setting| drop(ann.run(&format!("config {setting}"))));
    game.kill();
    let mut ann = game.login("Ann");
    let shown = ann.run("config").replace(':', "");
    assert!(settings.iter().all(|setting| shown.contains(setting)), "{shown}");
    ann.run("say café by the long, low wall of the old quay");
    assert!(ann.raw.contains(&0xe9) && !ann.raw.contains(&0x1b));
    assert!(String::from_utf8_lossy(&ann.raw).contains("\r\nthe long, low wall\r\n"));
    ann.run("north");
    assert!(!ann.run("south").contains("Planks"));
}

#[test]
fn a_screen_reader_gets_no_tables_borders_or_colour() {
    let mut game = Game::starter();
    game.login("Ann").run("screenreader on");
    game.kill();
    let mut ann = game.login("Ann");
    assert!(ann.run("config").contains("screenreader: on"));
    for command in
        ["look", "who", "score", "equipment", "help", "spells", "areas", "users", "stats", "where", "stat me"]
    {
        ann.run(command);
        let raw = String::from_utf8_lossy(&ann.raw);
        let has_layout = |line: &str| ["   ", "---", "===", "\x1b"].iter().any(|mark| line.trim().contains(mark));
        assert!(!raw.lines().any(has_layout), "{command}: {raw}");
    }
}
