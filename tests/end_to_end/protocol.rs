//! GMCP, MSSP and MCCP2 through the real server.

use crate::harness::{Game, Player};
use serde_json::{Value, json};
use std::io::Write;

pub const MCCP2: u8 = 86;
pub const GMCP: u8 = 201;
const MSSP: u8 = 70;

pub fn agree(option: u8) -> Vec<u8> {
    vec![255, 253, option]
}

pub fn frame(option: u8, payload: impl AsRef<[u8]>) -> Vec<u8> {
    [&[255, 250, option], payload.as_ref(), &[255, 240]].concat()
}

pub fn send(player: &mut Player, parts: &[Vec<u8>]) {
    player.socket.write_all(&parts.concat()).unwrap();
}

/// The values of one package's messages.
pub fn gmcp(raw: &[u8], package: &str) -> Vec<Value> {
    let payloads = payloads(raw, GMCP).into_iter();
    payloads.filter_map(|text| Some(serde_json::from_str(text.strip_prefix(package)?).unwrap())).collect()
}

/// All that was sent, with each compressed stretch inflated, and how many of those there were.
pub fn inflated(mut raw: &[u8]) -> (Vec<u8>, usize) {
    let (mut plain, mut streams) = (Vec::with_capacity(1 << 20), 0);
    while let Some(at) = find(raw, &frame(MCCP2, "")) {
        plain.extend(&raw[..at]);
        let mut stream = flate2::Decompress::new(true);
        stream.decompress_vec(&raw[at + 5..], &mut plain, flate2::FlushDecompress::Sync).unwrap();
        (raw, streams) = (&raw[at + 5 + stream.total_in() as usize..], streams + 1);
    }
    plain.extend(raw);
    (plain, streams)
}

#[track_caller]
pub fn sees_inflated(player: &mut Player, wanted: &str) {
    player.read_until(wanted, |player| find(&inflated(&player.raw).0, wanted.as_bytes()).is_some());
}

pub fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

fn payloads(mut raw: &[u8], option: u8) -> Vec<String> {
    let mut found = Vec::new();
    while let Some(start) = find(raw, &[255, 250, option]) {
        raw = &raw[start + 3..];
        found.extend(find(raw, &[255, 240]).map(|end| String::from_utf8(raw[..end].to_vec()).unwrap()));
    }
    found
}

#[test]
fn gmcp_tells_of_rooms_vitals_speech_and_the_end() {
    let mut game = Game::new(&[]);
    let (mut ann, mut bob) = (game.connect(), game.login("Bob"));
    send(&mut ann, &[agree(GMCP), frame(GMCP, "Core.Hello {broken"), frame(GMCP, "core.ping")]);
    ann.login("Ann");
    assert!(payloads(&ann.raw, GMCP).contains(&"Core.Ping".to_string()));
    let room = &gmcp(&ann.raw, "Room.Info")[0];
    assert_eq!(
        [&room["num"], &room["name"], &room["area"], &room["exits"]],
        [&json!(1), &json!("The Jetty"), &json!("Wharf"), &json!({"n": 2})]
    );
    let vitals = &gmcp(&ann.raw, "Char.Vitals")[0];
    assert!(vitals["hp"] == vitals["maxhp"] && vitals["hp"].as_i64() > Some(0) && vitals["level"] == 1);

    ann.run("look");
    assert!(gmcp(&ann.raw, "Char.Vitals").is_empty());
    bob.run("set ann gold 7\r\nsay a \"ÿ\" word");
    ann.send("quit").sees_the_end();
    assert_eq!(gmcp(&ann.raw, "Char.Vitals")[0]["gold"], 7);
    assert_eq!(gmcp(&ann.raw, "Comm.Channel.Text")[0]["talker"], "Bob");
    assert!(gmcp(&ann.raw, "Comm.Channel.Text")[0]["text"].as_str().unwrap().contains("a \"ÿ\" word"));
    assert_eq!(gmcp(&ann.raw, "Core.Goodbye"), ["quit"]);
    assert!(payloads(&bob.raw, GMCP).is_empty());
}

#[test]
fn a_client_gets_the_modules_that_it_names_and_whatever_scripts_send() {
    let script = "after command (hail) { gmcp $actor Quest.Step [record step 2 left (oar 'red sail') from $self] }";
    let mut game = Game::new(&[("scripts/porter.mud", script)]);
    let mut ann = game.login("Ann");
    ann.run("hail");
    assert!(payloads(&ann.raw, GMCP).is_empty());
    send(&mut ann, &[agree(GMCP), frame(GMCP, r#"Core.Supports.Set ["Room 1"]"#)]);
    ann.run("hail\r\nsay hello\r\nset ann gold 7\r\nnorth");
    assert_eq!(gmcp(&ann.raw, "Quest.Step"), [json!({"step": 2, "left": ["oar", "red sail"], "from": "the porter"})]);
    assert_eq!((gmcp(&ann.raw, "Room.Info").len(), payloads(&ann.raw, GMCP).len()), (1, 2));
}

#[test]
fn mssp_answers_before_login() {
    let mut game = Game::new(&[]);
    let (_ann, mut crawler) = (game.login("Ann"), game.connect());
    send(&mut crawler, &[agree(MSSP)]);
    crawler.read_until("MSSP", |crawler| !payloads(&crawler.raw, MSSP).is_empty());
    let answer = payloads(&crawler.raw, MSSP).remove(0);
    let value = |name| answer.split('\x01').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('\x02')).unwrap();
    assert_eq!(["NAME", "PLAYERS", "ROOMS"].map(value), ["Testbed", "1", "2"]);
    assert!(value("UPTIME").parse::<u64>().unwrap() > 1_700_000_000);
}

#[test]
fn compression_starts_and_ends_in_order_with_output_that_waits_for_a_commit() {
    let mut game = Game::new(&[]);
    let mut ann = game.login("Ann");
    let line = |text: &str| format!("{text}\r\n").into_bytes();
    send(
        &mut ann,
        &[line("get lamp"), agree(MCCP2), agree(MCCP2), line("drop lamp"), vec![255, 254, MCCP2], line("north")],
    );
    sees_inflated(&mut ann, "The Net Loft");
    let (plain, streams) = inflated(&ann.raw);
    assert!(streams == 1 && find(&ann.raw, b"The Net Loft").is_some());
    assert!(find(&plain, b"You get").unwrap() < find(&plain, b"You drop").unwrap());
}
