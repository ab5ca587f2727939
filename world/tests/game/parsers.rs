//! Properties of what this crate parses: lines and targets, dice, colour, area files and stored values.

use crate::harness::{Folder, Game, MILL, without_mistakes};
use crate::invariants;
use mudlark_script::{Source, markup};
use mudlark_world::content::{Area, Catalog, Dice, Rules};
use mudlark_world::{Key, Owner, Saved, Settings, World};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value as Json, json};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() }
}

fn word() -> impl Strategy<Value = String> {
    prop_oneof![
        4 => "(all|all\\.|0\\.|2\\.|99999999999999999999\\.|)(ladle|sack|miller|ben|me|coins|north|door|)",
        2 => "in|to|from|at|the|a|on|off|mob|obj|room|here|1|0|-1|11|9223372036854775807|'|\"|\\$n|\\$\\(|İ|ß|é\\.",
        1 => "\\PC{0,5}",
        1 => "[\\x00-\\x1f\u{FDD0}-\u{FDEF}\u{a0}\u{2028}a]{1,4}",
    ]
}

fn stored_value() -> impl Strategy<Value = Json> {
    let entity =
        ("creature|object|room|mob_proto|obj_proto", 0..1i64 << 40).prop_map(|(kind, number)| json!({ kind: number }));
    let leaf = prop_oneof![
        Just(Json::Null),
        any::<bool>().prop_map(Json::from),
        any::<i64>().prop_map(Json::from),
        "[\\PC\n\"\\\\\\[{]{0,9}".prop_map(Json::from),
        entity
    ];
    leaf.prop_recursive(5, 40, 4, |inner| {
        let list = prop::collection::vec(inner.clone(), 0..4);
        let record =
            prop::collection::btree_map("\\PC{0,3}", inner, 0..4).prop_map(|fields| json!({ "record": fields }));
        prop_oneof![list.clone().prop_map(Json::from), list.prop_map(|list| json!({ "iterable": list })), record]
    })
}

fn description(written: &str) -> String {
    let toml = format!("room = [{{ vnum = 1, name = 'A', description = {} }}]", Json::from(written));
    without_mistakes(Area::parse(&Source::new("a.toml", toml))).rooms[0].description.clone()
}

#[test]
fn every_command_takes_any_words() {
    let mut runner = proptest::test_runner::TestRunner::new(seeded(25));
    let game = std::cell::RefCell::new(Game::new(&[("miller", "after command { emit room \"$arg [nth $args 1]\" }")]));
    let mut names: Vec<String> = crate::manuals::commands().into_iter().map(|command| command.name).collect();
    names.extend(["", "'", ">", ":", "bow"].map(String::from));
    let typed = runner.run(&prop::collection::vec(prop::collection::vec(word(), 0..4), names.len()), |lines| {
        let mut game = game.borrow_mut();
        for (name, words) in names.iter().zip(lines) {
            game.command("ada", &format!("{name} {}", words.join(" ")));
        }
        invariants::check(&mut game);
        game.command("ada", "goto 1");
        game.command("ada", "reset");
        Ok(())
    });
    typed.unwrap();
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn speech_is_passed_on_as_typed(text in "[!-~é][ -~é漢]{0,40}[!-~]") {
        let mut game = Game::new(&[("miller", "after command (say) { do \"say $arg\" ; emit room \"<$arg>\" }")]);
        let seen = game.command("ben", &format!("say {text}\u{FDD2}\u{1b}"));
        prop_assert_eq!(seen, format!("You say, '{text}'\nThe miller says, '{text}'\n<{text}>\n"));
    }

    #[test]
    fn a_number_picks_that_copy(copies in 1..6usize, wanted in 0..8usize, letters in 1..=3usize) {
        let mut game = Game::new(&[]);
        game.evaluate(Owner::Room(11), &format!("trans $actor $self ; each [range 0 {copies}] {{ <n> oload 27 ; store [nth [objects $self] $n] n [+ $n 1] }}"));
        game.command("ben", &format!("get {wanted}.{}", &"KEY"[..letters]));
        let taken = game.evaluate(Owner::Room(11), "map [inventory $actor] { <key> recall $key n }");
        prop_assert_eq!(taken, if (1..=copies).contains(&wanted) { wanted.to_string() } else { String::new() });
    }

    #[test]
    fn a_damaged_area_gives_placed_errors_or_a_game(at in 0..MILL.len(), cut in 0..12usize, put in "[-0-9a-z\"\\[\\]{}=,.\n é]{0,4}") {
        let text = format!("{}{put}{}", &MILL[..at], MILL.get(at + cut..).unwrap_or(""));
        let (area, mistakes) = Area::parse(&Source::new("mill.toml", text));
        prop_assert!(mistakes.iter().all(|mistake| mistake.to_string().contains("mill.toml:")));
        if mistakes.is_empty() {
            let catalog = Catalog::new(vec![area.into()]);
            let mut world = World::new(Settings::default(), Rules::default(), catalog.into(), Saved::default(), 1);
            world.start();
            prop_assert!(world.census().objects > 0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn dice_read_back_as_they_are_written(count in 1..=30_000u32, sides in 0..=30_000u32, bonus in -1_000_000_000..=1_000_000_000i64) {
        let dice = Dice { count, sides, bonus };
        prop_assert_eq!(Dice::parse(&dice.to_string()), Some(dice));
    }

    #[test]
    fn other_text_is_no_dice_or_within_bounds(text in "[0-9]{0,11}[dDé]?[0-9]{0,11}[-+ ]{0,2}[0-9]{0,20}") {
        prop_assert!(Dice::parse(&text).is_none_or(|dice| dice.count.max(dice.sides) <= 30_000 && dice.bonus.abs() <= 1_000_000_000));
    }

    #[test]
    fn colour_leaves_the_words_and_always_ends(pieces in prop::collection::vec(("[a-zé{} ]{0,6}", "red|bold|reset|grey"), 0..5)) {
        let written: String = pieces.iter().map(|(words, style)| format!("{}{{{style}}}", words.replace('{', "{{"))).collect();
        let read = description(&written);
        prop_assert_eq!(markup::plain(&read), pieces.iter().map(|(words, _)| words.as_str()).collect::<String>());
        prop_assert!(read.chars().filter_map(markup::Style::from_marker).next_back().is_none_or(|last| last == markup::Style::Reset));
    }

    #[test]
    fn a_stored_value_is_written_as_it_was_read(value in stored_value()) {
        let (key, state) = (Key::Slot(Owner::Room(1), "k".into()), value.to_string());
        let folder = Folder { areas: Default::default(), ..Folder::default() };
        let rows = folder.open(&[(key, state)].into()).rows();
        prop_assert_eq!(crate::harness::json(rows[1].state.as_ref().unwrap()), value);
    }

    #[test]
    fn a_cut_stored_value_is_refused(value in stored_value(), cut in 1..20usize) {
        let state = json!([value]).to_string();
        let cut: String = state.chars().take(state.chars().count().saturating_sub(cut)).collect();
        prop_assert!(Saved::default().add(Key::Slot(Owner::Room(1), "k".into()), &cut).is_err());
    }
}

#[test]
fn a_stored_value_of_any_depth_is_read_or_refused() {
    let nested =
        |depth| Saved::default().add(Key::Slot(Owner::Room(1), "k".into()), &("[".repeat(depth) + &"]".repeat(depth)));
    assert!(nested(200).is_ok() && nested(100_000).is_err());
}
