//! Runs the files in `tests/cases`.
//!
//! A case is `code => expected`; its code may take several lines. `## title` names the cases below it, and may end in
//! `| settings`: limits such as `steps=10`, and `script` followed by what happens to it (an event, `pulse`, `reload`
//! or `owner`). Without `script`, the code is statements.
//!
//! What is expected is the diagnostics' codes, what was logged, the pauses and the end, with ` | ` between. The end is
//! a value as text, `stopped`, `declined`, `limit KEY`, or `error` and words of the message.

use crate::support::{self, Game};
use mudlark_script::{Instance, Limits, Machine, Options, Outcome, Script, Value};

#[test]
fn every_case_gives_what_it_expects() {
    let (mut failures, mut count) = (Vec::new(), 0);
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap() {
        let path = entry.unwrap().path();
        for case in read(&std::fs::read_to_string(&path).unwrap()) {
            let found = outcome(&case.code, &case.settings);
            count += 1;
            if !agrees(&found, &case.expected) {
                let Case { line, code, expected, .. } = case;
                failures
                    .push(format!("{}:{line}: {code}\n  expected {expected}\n  found    {found:.300}", path.display()));
            }
        }
    }
    assert!(count > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

pub struct Case {
    pub code: String,
    line: usize,
    settings: String,
    expected: String,
}

pub fn read(text: &str) -> Vec<Case> {
    let (mut cases, mut code, mut settings) = (Vec::new(), String::new(), "");
    for (index, line) in text.lines().enumerate() {
        if let Some(title) = line.strip_prefix("## ") {
            settings = title.split_once('|').map_or("", |(_, settings)| settings);
        } else if let Some((last, expected)) = line.rsplit_once("=>") {
            let code = (std::mem::take(&mut code) + last).trim().to_string();
            cases.push(Case { code, line: index + 1, settings: settings.into(), expected: expected.trim().into() });
        } else {
            code.extend([line, "\n"]);
        }
    }
    cases
}

pub fn outcome(code: &str, settings: &str) -> String {
    let (mut limits, mut happenings) = (Limits::default(), Vec::new());
    for setting in settings.split_whitespace() {
        match setting.split_once('=').map(|(key, number)| (key, number.parse().unwrap())) {
            None => happenings.push(setting),
            Some(("steps", number)) => limits.steps = number as u64,
            Some(("call_depth", number)) => limits.call_depth = number,
            Some(("string_bytes", number)) => limits.string_bytes = number,
            Some(("list_elements", number)) => limits.list_elements = number,
            Some(("memory_bytes", number)) => limits.memory_bytes = number,
            Some(("source_bytes", number)) => limits.source_bytes = number,
            Some(("nesting", number)) => limits.nesting = number,
            Some((other, _)) => panic!("there is no limit {other}"),
        }
    }
    let (machine, mut game) = (support::machine(limits), Game::default());
    let options = if happenings.is_empty() { Options::statements(&[]) } else { Options::default() };
    let compiled = support::compile_text(code, &limits, &options);
    game.transcript.extend(compiled.diagnostics.iter().map(|found| found.code.unwrap().to_string()));
    match compiled.program {
        Some(program) if happenings.is_empty() => {
            let end = ending(game.evaluate(&machine, &Instance::new(&Script::new(program))));
            game.transcript.extend(end);
        }
        Some(_) => play(code, &happenings, &machine, &mut game),
        None => {}
    }
    game.transcript.join(" | ").replace('\n', "\\n").replace('\t', "\\t")
}

fn play(code: &str, happenings: &[&str], machine: &Machine, game: &mut Game) {
    let mut instance = support::instance(code, &Options::default());
    for happening in happenings {
        let outcome = match *happening {
            "script" => game.load(machine, &instance),
            "reload" => {
                instance.script().retire();
                instance = support::instance(code, &Options::default());
                game.load(machine, &instance)
            }
            "owner" => {
                instance = Instance::new(instance.script());
                continue;
            }
            "pulse" => {
                machine.next_pulse();
                continue;
            }
            event => game.fire(machine, &instance, event),
        };
        if !matches!(outcome, Outcome::Finished(_)) {
            game.transcript.extend(ending(outcome));
        }
    }
}

pub fn ending(outcome: Outcome) -> Option<String> {
    Some(match outcome {
        Outcome::Finished(Value::Text(text)) if text.is_empty() => return None,
        Outcome::Finished(Value::Text(text)) => text.as_str().into(),
        Outcome::Failed(error) => error.limit.map_or(format!("error {}", error.message), |key| format!("limit {key}")),
        other => format!("{other:?}").to_lowercase(),
    })
}

fn agrees(found: &str, expected: &str) -> bool {
    match (found.split_once("error "), expected.split_once("error ")) {
        (Some((before, message)), Some((expected_before, words))) => {
            before == expected_before && message.contains(words)
        }
        _ => found == expected,
    }
}
