//! `map` in the game, and `mudlark map`.

use crate::harness::{Game, Player, Ran, mudlark};

const YARD: &str = r#"
[area]
name = "The <Yard> & {red}Sheds"

[[room]]
vnum = 1
name = "Yard"
exits = { north = 2, east = 3, west = { to = 4, hidden = true }, south = { to = 5, door = "gate", locked = true } }

[[room]]
vnum = 2
name = "Loft </text><script>"
exits = { south = 1, east = 6, up = 8 }

[[room]]
vnum = 3
name = "Coal Hole"
flags = ["dark"]
exits = { west = 1, east = 7 }

[[room]]
vnum = 4
name = "Secret"
exits = { east = 1 }

[[room]]
vnum = 5
name = "Garden"
terrain = "field"
exits = { north = { to = 1, door = "gate", locked = true }, south = 50 }

[[room]]
vnum = 6
name = "Chute"
exits = { north = 6 }

[[room]]
vnum = 7
name = "Beyond"
exits = { west = 3 }

[[room]]
vnum = 8
name = "Roof"
exits = { down = 2 }
"#;

fn yard() -> Game {
    let lane = "[area]\nname = \"Back Lane\"\n[[room]]\nvnum = 50\nname = \"Lane\"\nexits = { north = 5 }\n";
    Game::new(&[("areas/wharf.toml", YARD), ("areas/lane.toml", lane)])
}

/// The lines of the drawing, with their spaces.
fn drawing(player: &mut Player) -> Vec<String> {
    player.run("color off");
    player.run("map");
    let text = String::from_utf8_lossy(&player.raw).into_owned();
    text.lines()
        .skip_while(|line| !line.contains("Yard"))
        .skip(1)
        .take_while(|line| !line.contains("@ you"))
        .map(String::from)
        .collect()
}

fn chart(game: &Game, flags: &[&str]) -> Ran {
    mudlark(["map", game.dir().to_str().unwrap()].iter().chain(flags))
}

#[test]
fn the_map_shows_only_what_a_player_could_see() {
    let mut game = yard();
    let (_admin, mut bob) = (game.login("Ann"), game.login("Bob"));
    assert_eq!(drawing(&mut bob), ["     *", "[u]>[ ]", " |", "[@]-[?]", " +"]);
    bob.run("search");
    assert_eq!(drawing(&mut bob)[3], "[ ]-[@]-[?]");

    bob.run("screenreader on");
    let told = bob.run("map");
    let sentences = ["To the east is a place you cannot see.", "the gate is closed.", "Chute is north, then east."];
    assert!(sentences.iter().all(|sentence| told.contains(sentence)), "{told}");
    assert!(["[", "Garden", "Beyond", "Coal"].iter().all(|secret| !told.contains(secret)), "{told}");
    bob.run("east");
    assert!(bob.run("map").starts_with("It is too dark to see."));
}

#[test]
fn the_map_fits_the_players_width() {
    let room = |vnum: i32| {
        let (east, west) = (vnum % 30 + 1, (vnum + 28) % 30 + 1);
        format!("[[room]]\nvnum = {vnum}\nname = \"Yard\"\nexits = {{ east = {east}, west = {west} }}\n")
    };
    let mut game = Game::new(&[("areas/wharf.toml", &(1..=30).map(room).collect::<String>())]);
    let mut ann = game.login("Ann");
    for (width, columns) in [(80, 53), (40, 37), (24, 21)] {
        ann.run(&format!("width {width}"));
        assert_eq!(drawing(&mut ann).iter().map(String::len).collect::<Vec<_>>(), [columns]);
    }
}

#[test]
fn a_wall_map_has_everything_and_is_always_the_same() {
    let game = yard();
    let svg = chart(&game, &["--area", "yard"]).out;
    let texts = ["<title>The &lt;Yard&gt; &amp; Sheds</title>", ">Coal Hole<", ">Back Lane<", ">1 level up<"];
    let legend = [">Locked door<", ">Hidden way<", ">One way<", ">Winds to that room<", ">Field<", ">Dark<"];
    texts.iter().chain(&legend).for_each(|wanted| assert!(svg.contains(wanted), "{wanted} in {svg}"));
    assert!(!svg.contains("<script") && !svg.contains(">Forest<") && svg.ends_with("</svg>\n"));
    assert_eq!(chart(&game, &["--area", "wharf.toml"]).out, svg);

    let starter = Game::starter();
    for area in ["quay", "saltings", "priory"] {
        let rooms = std::fs::read_to_string(starter.dir().join(format!("areas/{area}.toml"))).unwrap();
        let svg = chart(&starter, &["--area", area]).out;
        assert_eq!(svg.matches("class=\"shadow\"").count(), rooms.matches("[[room]]").count());
    }
}

#[test]
fn a_wrong_area_is_answered_with_the_right_ones() {
    let game = yard();
    game.save("areas/bad.toml", "[[room]]\nvnum = 70\n");
    for (flags, wanted) in [
        (&[][..], "Back Lane (areas/lane.toml)"),
        (&["--area", "back lnae"], "did you mean `Back Lane`?"),
        (&["--area", "moon base"], "The <Yard> & Sheds (areas/wharf.toml)"),
        (&["--area", "bad"], "this needs `name`"),
    ] {
        let ran = chart(&game, flags);
        let err = ran.err.replace(&format!("{}/", game.dir().display()), "");
        assert!(ran.code == Some(1) && ran.out.is_empty() && err.contains(wanted), "{err}");
    }
}
