//! The sample worlds, whole and damaged, imported in memory.

use super::circle::{Kind, WorldFile, read_folder};
use super::report::Report;
use super::{GameFile, make_game};
use indicatif::ProgressBar;
use mudlark_script::{Source, markup};
use mudlark_world::content::Area;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use std::path::Path;

#[rustfmt::skip]
const DEBRIS: &[&str] = &[
    "", "~", "~ ", "#", "#3001", "#99999", "$", "S", "E", "A", "D3", "D77", "T 9", "-1", "0", "65535", "2147483648",
    "-99999999999999999999", "99999999999999999999", "zF", "0d0+-5", "99999d99999+9999999999", "1e308", "nan", "@",
    "@[", "@[f9", "@r", "{", "{red}", "\"\"\"", "'''", "\\", "\x1b[1;3", "\x07", "\u{85}", "\u{fdd1}", "\u{feff}", "é",
    "İ", "\u{a0}", "P 1 3002 9 3002", "P 0 3003 0 3003", "E 1 3001 1 44", "D 0 3001 2 2", "M 0 3002 -4 3001",
];

fn sample(name: &str) -> Vec<WorldFile> {
    read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/worlds").join(name), &mut Report::default()).unwrap()
}

/// The game's files and the report.
fn import(files: &[WorldFile]) -> anyhow::Result<(Vec<GameFile>, String)> {
    let mut report = Report::default();
    let game = make_game(files, false, &mut report, &ProgressBar::hidden())?;
    Ok((game, report.in_full()))
}

/// The first area and the report, after one replacement in a sample's file of some kind.
fn edited(name: &str, kind: Kind, from: &str, to: &str) -> (String, String) {
    let mut files = sample(name);
    let file = files.iter_mut().find(|file| file.kind == kind).unwrap();
    assert!(file.text.contains(from), "{} lacks {from:?}", file.path);
    file.text = file.text.replacen(from, to, 1);
    let (mut game, report) = import(&files).unwrap();
    (game.remove(0).text, report)
}

#[track_caller]
fn assert_holds(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in:\n{text}");
}

#[test]
fn the_samples_give_these_games() {
    for name in ["tba", "circle"] {
        let (game, report) = import(&sample(name)).unwrap();
        let files: String = game.iter().map(|file| format!("==> {}\n{}\n", file.path, file.text)).collect();
        insta::assert_snapshot!(name, format!("{files}==> report\n{report}"));
    }
}

#[test]
fn a_string_without_its_tilde_costs_only_its_own_record() {
    let (area, report) = edited("circle", Kind::Room, "Nothing lives here.\n~", "Nothing lives here.");
    assert_holds(&report, "wld/7.wld:8: room 700 (lines 1 to 5): expected the zone, flags and sector");
    assert_holds(&report, "3 rooms");
    assert_holds(&area, "The Kiln Mouth");
}

#[test]
fn a_space_after_a_tilde_is_forgiven_where_the_record_needs_it() {
    let (area, report) = edited("circle", Kind::Mob, "the lime burner~", "the lime burner~ ");
    assert_holds(&area, "name = \"the lime burner\"");
    assert_holds(&report, "mob/7.mob:1: mob 700: a `~` has spaces after it");
}

#[test]
fn of_two_records_with_one_vnum_the_first_stays() {
    let (area, report) = edited("circle", Kind::Room, "#950", "#702");
    assert_holds(&report, "wld/7.wld:33: room 702: the one at wld/7.wld:19 is kept");
    assert!(area.contains("The Draw Hole") && !area.contains("Spoil"));
}

#[test]
fn a_bad_reset_line_costs_only_itself() {
    let (area, report) = edited("circle", Kind::Zone, "G 1 700 5", "G 1 lamp");
    assert_holds(&report, "zon/7.zon:5: zone 7: `G 1 lamp`: this is not a reset command");
    assert_holds(&area, "vnum = 701, limit = 5");
}

#[test]
fn a_zone_may_give_only_its_last_vnum() {
    let (area, report) = edited("circle", Kind::Zone, "700 799 10 2", "999 30 0");
    assert_holds(&area, "reset_minutes = 0");
    assert!(!report.contains("outside every zone"));
}

#[test]
fn rooms_without_a_zone_get_an_area_of_their_own() {
    let mut files = sample("circle");
    files.retain(|file| file.kind == Kind::Room);
    assert_eq!(import(&files).unwrap().0[0].path, "areas/unzoned-7.toml");
}

#[test]
fn a_container_may_be_placed_after_its_contents() {
    let (area, _) = edited("tba", Kind::Zone, "* The toll house", "P 0 3006 99 3003");
    assert_holds(&area, "3004, # a heap of pennies\n      3006, # an iron key");
}

#[test]
fn limits_that_rise_with_each_command_do_not_depend_on_the_order_of_rooms() {
    let (area, _) = edited("circle", Kind::Zone, "O 0 702 1 702", "O 0 702 1 950\nO 0 702 2 702");
    assert_eq!(area.matches("{ vnum = 702, limit = 2 }").count(), 2, "{area}");
}

#[test]
fn a_command_past_its_limit_does_not_displace_the_first() {
    let (area, report) = edited("circle", Kind::Zone, "O 0 702 1 702", "O 0 702 1 950\nO 0 702 1 700\nG 1 700 9");
    assert_holds(&report, "`G 1 700 9`: left out, since it depends");
    assert_holds(&report, "`O 0 702 1 700`: left out, since earlier commands use up its limit of 1");
    assert_eq!(area.matches("{ vnum = 702, limit = 1 }").count(), 1, "{area}");
}

#[test]
fn a_space_after_a_records_last_tilde_does_not_swallow_the_next() {
    let two = "#8\nEbb~\n2 g 100\n~\nsay a\n~ \n#9\nFlood~\n2 g 100\n~\nsay b\n~\n$~\n";
    let mut files = sample("circle");
    files.push(WorldFile::new(Kind::Trigger, "trg/7.trg".into(), two));
    let (game, report) = import(&files).unwrap();
    assert_holds(&report, "trigger 8: a `~` has spaces after it");
    assert!(game.iter().any(|file| file.path.ends_with("/9.trg")));
}

#[test]
fn a_zone_that_is_damaged_or_doubled_is_named_at_its_line() {
    assert_holds(&edited("circle", Kind::Zone, "700 799 10 2", "700 x 10 2").1, "zon/7.zon:3: zone 7");
    let mut files = sample("circle");
    files.push(WorldFile::new(Kind::Zone, "zon/8.zon".into(), "#7\nAgain~\n800 899 10 2\nS\n$\n"));
    assert_holds(&import(&files).unwrap().1, "zon/8.zon:1: zone 7: both it and the one at zon/7.zon:1");
}

#[test]
fn huge_and_deep_resets_stay_within_what_an_area_allows() {
    let nested = "O 0 3002 99 3005\n".to_string() + &"P 1 3002 99 3002\n".repeat(100);
    let wide =
        "O 0 3003 99 3005\n".to_string() + &"P 1 3004 9999 3003\n".repeat(2100) + &"O 0 3000 9999 3005\n".repeat(2100);
    let (area, report) = edited("tba", Kind::Zone, "* The toll house\n", &(nested + &wide));
    assert_holds(&report, "too full or nested too deep");
    assert_holds(&area, "{ vnum = 3000, count = 100 }");
}

#[test]
fn colours_of_every_form_become_names() {
    let text = "@[f500]a@[b001]b@<send>c@ud\x1b[1;32me\x1b[0m@\nf";
    let (area, report) = edited("tba", Kind::Room, "Mud, mostly.", text);
    assert_holds(&area, "{bright_red}abcd{bright_green}e{reset}\nf");
    assert_holds(&report, "room 3005: codes left out: @[b001] @<send> @u @");
}

fn damage(file: &mut WorldFile, kind: u8, at: Index, debris: &str) {
    let mut pieces: Vec<&str> = file.text.split_inclusive(if kind < 4 { &['\n'][..] } else { &['\n', ' '] }).collect();
    if pieces.is_empty() {
        return;
    }
    let index = at.index(pieces.len());
    let piece = pieces[index];
    let replacement = match kind {
        0 => String::new(),
        1 => piece.repeat(2),
        2 => format!("{debris}\n{piece}"),
        3 => {
            pieces.truncate(index + 1);
            debris.into()
        }
        4 => format!("{debris}{piece}"),
        _ => format!("{debris}{}", &piece[piece.trim_end_matches(['\n', ' ', '~']).len()..]),
    };
    pieces[index] = &replacement;
    file.text = pieces.concat();
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(3001), failure_persistence: None, ..Config::default() })]

    /// `make_game` parses what it wrote, and fails if that has a mistake or names anything missing.
    #[test]
    fn damaged_files_still_give_a_sound_game(
        name in select(&["tba", "circle"][..]),
        blows in prop::collection::vec((any::<Index>(), 0..9u8, any::<Index>(), select(DEBRIS)), 1..16),
    ) {
        let mut files = sample(name);
        for (file, kind, at, debris) in blows {
            damage(file.get_mut(&mut files), kind, at, debris);
        }
        if let Err(error) = import(&files) {
            prop_assert!(error.to_string().contains("no room that can be read"), "{error}");
        }
    }

    #[test]
    fn any_text_reads_back_as_it_was_written(middle in "([a-z@{}\"'\\\\#é]|\"\"\"|'''|\\{red\\}|\nx){0,30}") {
        let text = format!("x{middle}");
        let (area, _) = edited("circle", Kind::Room, "Nothing lives here.", &text);
        let (area, _) = Area::parse(&Source::new("area.toml", area));
        prop_assert_eq!(markup::plain(&area.rooms[0].description), text);
    }
}

#[test]
fn lines_of_utf8_and_latin1_may_share_a_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("1.wld"), b"caf\xc3\xa9\ncaf\xe9\n").unwrap();
    assert_eq!(read_folder(folder.path(), &mut Report::default()).unwrap()[0].text, "café\ncafé\n");
}
