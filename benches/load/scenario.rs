//! The game that the load generator plays, and what its players type.

use std::fmt::Write;
use std::path::Path;

pub const SEATED: &str = "You are seated.";
const PLAYERS_TO_A_ROOM: usize = 10;
const ROOMS_TO_AN_AREA: usize = 100;

const CONFIG: &str = "[game]\nstart_room = 0\n\n[passwords]\nmemory_kib = 8\n\n\
    [limits]\nconnections_per_address = 0\nnew_characters_per_hour = 0\nconnections = 1000000\n";

const COMMON: &str = r#"
[[room]]
vnum = 0
name = "The Turnstile"
script = "turnstile.mud"

[[mob]]
vnum = 1
name = "a tally clerk"
keywords = ["clerk"]
flags = ["sentinel"]
hp = 1000000
damage = 1
script = "clerk.mud"
"#;

/// Players leave at once, so that ten thousand of them never stand in one room.
const TURNSTILE: &str = r#"handle command (seat) { trans $actor [int $arg] ; echo $actor "You are seated." }"#;

const CLERK: &str = r#"
after load { each [range 0 SLOTS] { <n> store $self "page$n" $n } }
after enter { require [isplayer $actor] ; require [random 10] ; do "nod $actor" }
after command (say) { require [keyword $args tide] ; do "say High water is at noon, $actor." }
after command (sign) {
  store $self last $actor
  store $actor signed [+ 1 [if [exists [recall $actor signed]] { recall $actor signed } else { 0 }]]
  echo $actor "Your name is in the book."
}
"#;

/// A ring of rooms, each with a clerk.
pub fn write_game(folder: &Path, rooms: usize, slots: usize) -> anyhow::Result<()> {
    ["areas", "scripts"].iter().try_for_each(|name| std::fs::create_dir(folder.join(name)))?;
    let clerk = CLERK.replace("SLOTS", &slots.to_string());
    for (path, text) in [
        ("config.toml", CONFIG),
        ("areas/common.toml", COMMON),
        ("scripts/turnstile.mud", TURNSTILE),
        ("scripts/clerk.mud", &clerk),
    ] {
        std::fs::write(folder.join(path), text)?;
    }
    let description = "Bales and barrels stand in rows under the beams. ".repeat(6);
    for first in (1..=rooms).step_by(ROOMS_TO_AN_AREA) {
        let mut area = String::new();
        for vnum in first..(first + ROOMS_TO_AN_AREA).min(rooms + 1) {
            let (north, south) = (vnum % rooms + 1, (vnum + rooms - 2) % rooms + 1);
            writeln!(area, "[[room]]\nvnum = {vnum}\nname = \"Bay {vnum}\"\ndescription = \"{description}\"")?;
            writeln!(area, "exits = {{ north = {north}, south = {south} }}\nmobs = [1]\n")?;
        }
        std::fs::write(folder.join(format!("areas/bays-{first}.toml")), area)?;
    }
    Ok(())
}

/// All that a new player types, up to taking their place.
pub fn login(index: usize, rooms: usize) -> String {
    let name: String = format!("{index:06}").bytes().map(|digit| char::from(digit - b'0' + b'a')).collect();
    format!("P{name}\r\ny\r\nlong-enough\r\nlong-enough\r\nseat {}\r\n", index / PLAYERS_TO_A_ROOM % rooms + 1)
}

/// A command and what ends its reply. An unknown word follows each one, since that is answered after it in any case.
pub fn command(dice: &mut fastrand::Rng, number: usize) -> (String, String) {
    let line = match dice.u32(0..100) {
        0..25 => "say Any word of the barges?",
        25..30 => "say When is the tide?",
        30..45 => "north",
        45..60 => "south",
        60..75 => "sign",
        75..83 => "look",
        83..88 => "kill clerk",
        _ => "flee",
    };
    (format!("{line}\r\nq{number}q\r\n"), format!("'q{number}q'"))
}
