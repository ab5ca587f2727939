//! `restart` and SIGHUP: who stays connected, who must begin again, and when it is refused.

use crate::harness::{BINARY, CONFIG, Game, PASSWORD, Player, eventually};
use crate::protocol::{GMCP, MCCP2, agree, find, frame, gmcp, inflated, sees_inflated, send};
use rustix::process::Signal;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::symlink;
use std::process::Command;
use std::sync::Arc;
use tokio_rustls::rustls::{self, pki_types::CertificateDer};
use tokio_tungstenite::tungstenite::{self, Message, WebSocket};

const BACK: &str = "The game is back.";
const PROBE: &str = "@runs :: script = 0\nafter command (probe) {\n@runs = [+ @runs 1]\necho $actor \"run-${@runs}.\"\n}\n\
    after enter { echo $actor greeted }";

/// Starts a game with a TLS port, whose certificate for `localhost` is `cert.pem`.
pub fn start_with_tls(game: &mut Game) -> (u16, CertificateDer<'static>) {
    let made = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
    game.save("cert.pem", made.cert.pem());
    game.save("key.pem", made.signing_key.serialize_pem());
    game.save("config.toml", format!("{CONFIG}[tls]\ncertificate = \"cert.pem\"\nkey = \"key.pem\"\n"));
    (game.start_with(Command::new(BINARY), &["--tls-port", "0"]).port_for("TLS"), made.cert.der().clone())
}

fn patient_socket(port: u16) -> TcpStream {
    Player::connect(port).socket
}

fn new_character(name: &str) -> String {
    format!("{name}\r\ny\r\n{PASSWORD}\r\n{PASSWORD}\r\n")
}

/// Speaks as the browser client does, and gives all that came up to `wanted`.
fn browse(port: u16, lines: &str, wanted: &str) -> (WebSocket<TcpStream>, Vec<u8>) {
    let mut socket = tungstenite::client(format!("ws://127.0.0.1:{port}/ws"), patient_socket(port)).unwrap().0;
    socket.send(Message::binary([&agree(GMCP), lines.as_bytes()].concat())).unwrap();
    let mut raw = Vec::new();
    while find(&raw, wanted.as_bytes()).is_none() {
        raw.extend(socket.read().unwrap().into_data());
    }
    (socket, raw)
}

#[test]
fn players_stay_as_they_were_under_the_same_process_id() {
    let mut game = Game::new(&[("scripts/jetty.mud", PROBE)]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    drop(game.login("Cid"));
    ann.sees("Cid stops");
    bob.run("get lamp\r\nprobe\r\nsit");
    bob.socket.write_all(b"say half a").unwrap();
    ann.send("restart").sees("restarting").sees(BACK);
    bob.sees(BACK).send(" line").sees("'half a line'");
    assert_eq!(bob.text().matches("greeted").count(), 0);
    assert!(bob.run("probe").contains("run-1.") && bob.run("inventory").contains("tin lamp"));
    let jetty = ann.run("look");
    assert!(jetty.contains("Cid") && jetty.contains("sitting"), "{jetty}");

    game.signal(Signal::HUP);
    bob.sees(BACK);
    game.login("Dee").sees("The Jetty");
    game.stop();
    assert_eq!(game.log().matches("is up").count(), 3);
}

#[test]
fn negotiated_options_and_compression_carry_over() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.login("Ann"), game.login("Bob"));
    bob.run("");
    send(&mut bob, &[agree(GMCP), agree(25), vec![255, 251, 31], frame(31, [0, 20, 0, 24]), agree(MCCP2)]);
    sees_inflated(bob.send("north"), "Net Loft");
    ann.send("restart").sees(BACK);
    sees_inflated(bob.send("south\r\nsay done"), "done");
    let (plain, streams) = inflated(&bob.raw);
    let since = &plain[find(&plain, BACK.as_bytes()).unwrap()..];
    assert_eq!((streams, &gmcp(since, "Room.Info")[0]["num"]), (2, &1.into()));
    assert!(find(since, b"Planks run out over\r\n").is_some() && find(since, &[255, 239]).is_some());
}

#[test]
fn anyone_still_logging_in_begins_again() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    let (mut stranger, mut newcomer) = (game.connect(), game.connect());
    stranger.send("ann").sees("Password:");
    newcomer.send(&format!("bob\r\ny\r\n{PASSWORD}")).sees("Repeat password:");
    ann.send("restart").sees(BACK);
    for guest in [&mut stranger, &mut newcomer] {
        guest.sees("begin again").sees("Name:").send("look").sees("named Look?");
        assert!(find(&guest.raw, &[255, 252, 1]).is_some() && !guest.text().contains("The Jetty"));
    }
}

#[test]
fn it_is_refused_while_the_game_does_not_pass_its_check() {
    let mut game = Game::new(&[("scripts/jetty.mud", PROBE)]);
    let mut ann = game.login("Ann");
    ann.run("probe");
    let origin = format!("{CONFIG}[web]\norigins = [\"example.org\"]\n");
    for (path, broken, sound) in [("scripts/lamp.mud", "after enter {", ""), ("config.toml", &origin, CONFIG)] {
        game.save(path, broken);
        ann.send("restart").sees("The restart is refused").sees(&format!("{path}:"));
        game.save(path, sound);
    }
    assert!(ann.run("probe").contains("run-2."));
    ann.send("restart").sees(BACK).send("probe").sees("run-1.");
}

#[test]
fn it_runs_the_binary_that_is_on_disk_and_refuses_a_broken_one() {
    let mut game = Game::new(&[]);
    let link = game.dir().join("mudlark");
    symlink(BINARY, &link).unwrap();
    let mut ann = game.start_with(Command::new(&link), &[]).login("Ann");
    for (target, reason) in [
        ("config.toml", "cannot run"),
        ("gone", "cannot run"),
        ("/usr/bin/false", "check failed"),
        ("/usr/bin/true", "not a Mudlark"),
    ] {
        std::fs::remove_file(&link).and_then(|()| symlink(target, &link)).unwrap();
        ann.send("restart").sees("The restart is refused").sees(reason);
    }
    game.save("next", format!("#!/bin/sh\necho the next version >&2\nexec '{BINARY}' \"$@\"\n"));
    // A copy by another process, since a file that this one has had open for writing may still be busy.
    assert!(
        Command::new("install").arg(game.dir().join("next")).arg(game.dir().join("newer")).status().unwrap().success()
    );
    std::fs::remove_file(&link).and_then(|()| symlink("newer", &link)).unwrap();
    ann.send("restart").sees(BACK);
    game.logs("the next version");
}

#[test]
fn a_new_port_that_is_taken_costs_no_one_their_link() {
    let mut game = Game::new(&[("config.toml", &format!("{CONFIG}[telnet]\nport = 0\n"))]);
    // The shell leaves out the harness's flags, so that the config decides.
    let mut command = Command::new("sh");
    command.args(["-c", r#"exec "$0" "$1" "$2""#, BINARY]);
    let mut ann = game.start_with(command, &[]).login("Ann");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    game.save("config.toml", format!("{CONFIG}[telnet]\nport = {port}\n[web]\nport = {port}\n"));
    ann.send("restart").sees(BACK);
    game.logs("cannot listen for browsers");
    game.login("Bob").sees("The Jetty");
}

#[test]
fn a_browser_comes_back_with_a_token_that_works_once() {
    let mut game = Game::new(&[]);
    let port = game.start_with(Command::new(BINARY), &["--web-port", "0"]).port_for("browsers");
    let mut ann = game.login("Ann");
    let sockets = ["bob", "cid"].map(|name| browse(port, &(new_character(name) + "north\r\n"), "Net Loft").0);
    ann.send("restart").sees(BACK);
    let [bob, cid] = sockets.map(|mut socket| {
        let raw: Vec<u8> = std::iter::from_fn(|| socket.read().ok()).flat_map(Message::into_data).collect();
        assert_eq!(gmcp(&raw, "Core.Goodbye"), ["restart"]);
        gmcp(&raw, "Char.Resume")[0]["token"].as_str().unwrap().to_string()
    });
    browse(port, &format!("resume bob {bob}\r\n"), "Net Loft");
    for (name, token) in [("bob", &bob), ("ann", &cid), ("cid", &bob)] {
        browse(port, &format!("resume {name} {token}\r\n"), "Please log in again.");
    }
}

#[test]
fn a_tls_player_is_told_and_finds_their_body_again() {
    let mut game = Game::new(&[]);
    let (port, certificate) = start_with_tls(&mut game);
    let mut roots = rustls::RootCertStore::empty();
    roots.add(certificate).unwrap();
    #[allow(deprecated, reason = "it is the provider that the server has")]
    let builder = rustls::ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let config = Arc::new(
        builder.with_safe_default_protocol_versions().unwrap().with_root_certificates(roots).with_no_client_auth(),
    );
    let visit = |lines: String| {
        let client = rustls::ClientConnection::new(config.clone(), "localhost".try_into().unwrap()).unwrap();
        let (mut stream, mut raw) = (rustls::StreamOwned::new(client, patient_socket(port)), Vec::new());
        stream.write_all(lines.as_bytes()).and_then(|()| stream.read_to_end(&mut raw)).unwrap();
        String::from_utf8_lossy(&raw).into_owned()
    };
    assert!(visit(new_character("ann") + "north\r\nrestart\r\n").contains("Please connect again"));
    eventually("the new process", || (game.log().matches("is up").count() == 2).then_some(()));
    assert!(visit(format!("ann\r\n{PASSWORD}\r\nquit\r\n")).contains("The Net Loft"));
}

#[test]
fn hang_ups_at_any_moment_of_a_restart_do_no_harm() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    eventually("some restarts", || {
        game.signal(Signal::HUP);
        assert!(game.server.as_mut().unwrap().try_wait().unwrap().is_none());
        (game.log().matches("is up").count() > 5).then_some(())
    });
    assert!(ann.run("look").contains("The Jetty"));
}

#[test]
fn a_locked_or_damaged_database_refuses_the_restart() {
    let mut game = Game::new(&[]);
    let (mut ann, other) = (game.login("Ann"), rusqlite::Connection::open(crate::faults::database(&game)).unwrap());
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    ann.send("restart").sees("cannot be written");
    game.logs("The restart is refused");
    other.execute_batch("UPDATE objects SET state = '{'; COMMIT").unwrap();
    ann.sees("can be written again").send("restart").sees("is damaged");
    assert!(ann.run("look").contains("The Jetty") && !game.log().contains("backlog_bytes"));
}

#[test]
fn half_a_password_is_not_taken_for_a_name() {
    let mut game = Game::new(&[]);
    let (mut ann, mut stranger) = (game.login("Ann"), game.connect());
    stranger.socket.write_all(b"Ann\r\nsecret").unwrap();
    stranger.sees("Password:");
    ann.send("restart").sees(BACK);
    stranger.sees("begin again").send("word\r\nBob").sees("named Bob");
    assert!(!stranger.text().to_lowercase().contains("secret"));
}

#[test]
fn a_config_that_loses_its_tls_table_does_not_end_the_game() {
    let mut game = Game::new(&[]);
    start_with_tls(&mut game);
    game.save("config.toml", CONFIG);
    game.login("Ann").send("restart").sees(BACK);
    game.logs("--tls-port is ignored");
}
