//! Each limit on what a peer may do, and its message. The other players go on meanwhile.

use crate::harness::{BINARY, CONFIG, Game, PASSWORD, Player, eventually};
use std::io::Write;
use std::process::Command;

/// Each line replaces the one with its key under `[limits]`.
fn game_with(limits: &str) -> Game {
    let is_replaced =
        |line: &&str| line.split_once(" = ").is_some_and(|(key, _)| limits.contains(&format!("{key} = ")));
    let kept: Vec<&str> = CONFIG.lines().filter(|line| !is_replaced(line)).collect();
    let flood = "after command (flood) { each [creatures $self] { <c> if [not [eq $c $actor]] { echo $c [repeat 'brine ' 9000] } } }";
    Game::new(&[("config.toml", &format!("{}\n{limits}\n", kept.join("\n"))), ("scripts/jetty.mud", flood)])
}

fn is_let_in(game: &mut Game) -> (Player, bool) {
    let mut guest = game.connect();
    guest.read_until("an answer", |guest| guest.is_closed || guest.text().contains("Name:"));
    let is_open = !guest.is_closed;
    (guest, is_open)
}

#[test]
fn an_endless_line_is_ignored_whole() {
    let mut game = Game::new(&[]);
    let mut ann = game.connect();
    ann.sees("Name:").send(&"x".repeat(5000)).sees("more than 4096 bytes");
    ann.login("Ann");
    let reply = ann.run(&format!("say {}", "x".repeat(2_000_000)));
    assert!(reply.matches("more than 4096 bytes").count() == 1 && !reply.contains("xxx"), "{reply}");
    assert!(ann.run("look").contains("The Jetty"));
}

#[test]
fn an_endless_subnegotiation_is_ignored_whole() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    ann.socket.write_all(&[&[255, 250, 201][..], &b"north\r\n".repeat(100_000), &[255, 240]].concat()).unwrap();
    ann.sees("a message of more than 8192 bytes");
    assert!(ann.run("look").contains("The Jetty"));
}

#[test]
fn output_for_a_client_that_does_not_read_is_bounded_and_it_is_told() {
    let mut game = game_with("output_bytes = 8192");
    let (mut ann, mut deaf) = (game.login("Ann"), game.login("Bob"));
    ann.run(&"flood\r\n".repeat(200));
    let stats = ann.run("stats");
    let queued: usize = stats.split_once("Output queues: ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
    assert!((8192..100_000).contains(&queued), "{stats}");
    deaf.send("look").sees("Some output was dropped").sees("The Jetty");
}

#[test]
fn a_client_that_never_reads_is_dropped() {
    let mut game = game_with("stalled_seconds = 1");
    let (mut ann, _deaf) = (game.login("Ann"), game.login("Bob"));
    eventually("the drop", || {
        ann.run(&"flood\r\n".repeat(20));
        game.log().contains("Bob has lost their link").then_some(())
    });
    game.logs("`stalled_seconds`");
}

#[test]
fn a_flood_of_commands_waits_its_turn_in_order() {
    let mut game = game_with("commands_per_second = 20\ncommand_burst = 10");
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    bob.send(&(1..=2000).map(|number| format!("say {number}.\r\n")).collect::<String>());
    bob.sees("beyond 20 a second wait their turn");
    for number in 1..=15 {
        ann.sees(&format!("'{number}.'"));
    }
    let reply = ann.run("look");
    assert!(reply.contains("The Jetty") && !reply.contains("'2000.'"));
}

#[test]
fn connections_are_limited_for_an_address_and_in_all() {
    for (limit, message) in
        [("connections_per_address = 3", "too many connections"), ("connections = 3", "game is full")]
    {
        let mut game = game_with(limit);
        let mut held = [(); 3].map(|()| is_let_in(&mut game)).map(Some);
        game.connect().sees(message).sees_the_end();
        game.logs(&format!("`{}`", limit.split(' ').next().unwrap()));
        assert!(held[0].take().unwrap().1);
        eventually("a free place", || is_let_in(&mut game).1.then_some(()));
    }
}

#[test]
fn few_file_descriptors_fill_the_game_and_starve_nothing() {
    let (mut game, mut command) = (Game::new(&[]), Command::new("sh"));
    command.args(["-c", r#"ulimit -n 64 && exec "$0" "$@""#, BINARY]);
    let mut ann = game.start_with(command, &[]).login("Ann");
    let crowd: Vec<_> = (0..80).map(|_| is_let_in(&mut game)).collect();
    assert!(crowd[0].1 && crowd[79].0.text().contains("game is full"));
    game.logs("file descriptors");
    ann.send("backup").sees("Backed up");
    game.save("scripts/lamp.mud", "# edited");
    ann.sees("Reloaded").send("restart").sees("The game is back.");
    drop(crowd);
    eventually("a free place", || is_let_in(&mut game).1.then_some(()));
}

#[test]
fn an_idle_login_is_closed_and_an_idle_player_is_not() {
    let mut game = game_with("login_seconds = 2");
    let mut ann = game.login("Ann");
    game.connect().send("ann").sees("Password:").sees("took too long").sees_the_end();
    assert!(ann.run("look").contains("The Jetty"));
}

#[test]
fn new_characters_are_limited_and_old_ones_are_not() {
    let mut game = game_with("new_characters_per_hour = 1");
    let mut begun = game.connect();
    begun.send("cid\r\ny").sees("Password:");
    game.login("Ann");
    begun.send(PASSWORD).send(PASSWORD).sees("Too many new characters");
    let mut guest = game.connect();
    guest.send("bob").sees("Too many new characters").login("Ann");
    guest.sees("The Jetty");
}

#[test]
fn guessing_ends_the_connection_and_does_not_lock_the_owner_out() {
    let mut game = game_with("password_delay_ms = 300");
    game.login("Ann");
    for _ in 0..2 {
        let mut guesser = game.connect();
        guesser.send("ann\r\nguess one\r\nguess two\r\nguess three").sees("that was the last try").sees_the_end();
    }
    game.logs("a wrong password for Ann from 127.0.0.1");
    // Taken one by one, these would outlast the test's patience.
    for _ in 0..10 {
        let mut guessers: Vec<Player> = (0..40).map(|_| game.connect()).collect();
        guessers.iter_mut().for_each(|guesser| _ = guesser.send("ann").sees("Password:").send("a guess"));
    }
    game.login("Ann").sees("The Jetty");
    assert!(game.log().matches("a wrong password").count() < 200);
}
