//! What is declared has a test, and its example is true.

use crate::harness::{Folder, Game};
use crate::manuals::commands;
use crate::transcripts::read;
use mudlark_script::{Diagnostic, EXPLANATIONS, Limits, Options, Source, compile};
use mudlark_world::content::Rules;
use mudlark_world::{check_names, dialect};

fn diagnostics(script: &str) -> Vec<Diagnostic> {
    let compiled = compile(&Source::new("example.mud", script), dialect(), &Limits::default(), &Options::default());
    let mut found = check_names(&compiled, None, &Rules::default());
    found.extend(compiled.diagnostics);
    found
}

fn has_case(file: &str, name: &str) -> bool {
    read(file).lines().any(|line| line.starts_with("## ") && line.contains(&format!("`{name}`")))
}

#[test]
fn every_event_and_every_built_in_of_the_game_has_a_case() {
    for event in dialect().events() {
        assert!(has_case("events", event.name), "events.txt has no case for `{}`", event.name);
    }
    // The language's own carry their results, and its tests check those.
    for (_, builtin) in dialect().signatures().filter(|(_, signature)| signature.result.is_none()) {
        assert!(has_case("builtins", builtin.name()), "builtins.txt has no case for `{}`", builtin.name());
    }
}

#[test]
fn every_command_is_typed_in_a_case() {
    let cases = read("commands") + &read("staff");
    let typed: Vec<&str> = cases.lines().filter_map(|line| line.split_once("> ")?.1.split(' ').next()).collect();
    let untyped: Vec<String> =
        commands().into_iter().map(|command| command.name).filter(|name| !typed.contains(&&**name)).collect();
    assert!(untyped.is_empty(), "no case types {untyped:?}");
}

#[test]
fn every_example_compiles_without_a_warning() {
    let builtins = dialect().signatures().filter(|(_, signature)| signature.result.is_none());
    let in_handlers = builtins.map(|(_, builtin)| (builtin.name(), format!("after enter {{ {} }}", builtin.example)));
    for (name, script) in in_handlers.chain(dialect().events().iter().map(|event| (event.name, event.example.into()))) {
        assert!(script.contains(name), "{script}");
        assert!(diagnostics(&script).is_empty(), "{}", diagnostics(&script)[0]);
    }
}

#[test]
fn every_example_of_a_built_in_runs_in_a_game() {
    for (_, builtin) in dialect().signatures().filter(|(_, signature)| signature.result.is_none()) {
        let mut game = Game::new(&[]);
        game.command("ben", "get ladle");
        let found = game.evaluate(game.mob(10), builtin.example);
        // The examples name prototypes that this game lacks.
        let is_excused = builtin.example.contains("[name [") && builtin.example.contains("101");
        assert!(is_excused || !found.starts_with("error"), "{}: {found}", builtin.example);
    }
}

#[test]
fn every_explanation_shows_its_code_and_mends_it() {
    let codes = |script| diagnostics(script).iter().filter_map(|found| found.code).collect::<Vec<_>>();
    for explanation in EXPLANATIONS.iter().filter(|explanation| !explanation.wrong.is_empty()) {
        assert_eq!(codes(explanation.wrong), [explanation.code], "{}", explanation.wrong);
        assert_eq!(codes(explanation.right), [""; 0], "{}", explanation.right);
    }
}

#[test]
fn the_default_rules_have_no_mistake() {
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/data")).unwrap() {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        crate::harness::without_mistakes(((), Rules::default().amend(&Source::new("rules.toml", text))));
    }
    let mut numbers: Vec<i64> = Rules::default().spell_names().map(|(number, _)| number).collect();
    let count = numbers.len();
    numbers.sort_unstable();
    numbers.dedup();
    assert!(count >= 12 && numbers.len() == count, "two spells share a number");
}

#[test]
fn every_spell_can_be_cast() {
    for (_, spell) in Rules::default().spell_names() {
        let mut game = Game::new(&[]);
        let at_miller = game.command("ada", &format!("cast '{spell}' miller"));
        let seen = if at_miller.contains("only on yourself") {
            game.command("ada", &format!("cast {spell}"))
        } else {
            at_miller
        };
        assert!(seen.contains(&format!("You cast {spell}.")) && !seen.contains('$'), "{seen}");
    }
}

#[test]
fn every_social_reads_well_alone_and_at_someone() {
    let mut game = Game::new(&[]);
    let socials = crate::manuals::socials();
    assert!(socials.len() >= 30);
    for social in socials {
        for (line, victim) in [(social.clone(), ""), (format!("{social} miller"), "the miller")] {
            let (own, other) = (game.command("ben", &line), game.seen_by("ada").to_string());
            assert!(own.starts_with("You ") && other.starts_with("Ben ") && other.contains(victim), "{own}{other}");
            assert!(!own.contains('$') && !other.contains('$'), "{own}{other}");
        }
    }
}

#[test]
fn no_two_commands_share_a_name() {
    let names = commands().into_iter().flat_map(|command| command.aliases.into_iter().chain([command.name]));
    let mut names: Vec<String> = names.chain(crate::manuals::socials()).collect();
    names.sort();
    assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
}

#[test]
fn no_staff_command_is_within_reach_of_a_player_or_a_script() {
    let mut game = Game::start(Folder::default());
    for command in commands().into_iter().filter(|command| command.role != "player") {
        for name in command.aliases.iter().chain([&command.name]) {
            let unknown = format!("Unknown command '{name}'.");
            assert!(game.command("ben", &format!("{name} ben 1")).contains(&unknown), "{name}");
            game.command("ben", &format!("alias try {name}"));
            assert!(game.command("ben", "try ben 1").contains(&unknown), "{name}");
            game.command("ada", &format!("alias try {name}"));
            game.forget();
            let ada = "[nth [creatures $self] 1]";
            game.evaluate(game.mob(10), &format!("do '{name} ben 1' ; force {ada} '{name} ben 1' ; force {ada} try"));
            assert!(
                game.seen_by("ada").contains(&unknown) && game.seen_by("ada").contains("Unknown command 'try'"),
                "{name}"
            );
            assert!(game.requests.is_empty() && game.writes == 0, "{name}");
        }
    }
}
