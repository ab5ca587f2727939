//! Generated source text, for the properties of the parser and the formatter.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

#[rustfmt::skip]
const FRAGMENTS: &[&str] = &[
    "{", "}", "[", "]", "(", ")", "<", ">", "\"", "'", "$", "${", "&", "@", ";", "#", "\\", "\n", "\r", " ", "\t", "\\\n",
    "...", "/>", "::", "=", "def ", "const ", "after ", "enter ", "let ", "set ", "if ", "else ", "each ", "while ", "x ",
    "$x ", "@x ", "script ", "1", "-", "é", "日", "\u{a0}", "\u{301}", "\u{1b}", "\u{fdd0}", "null ", "append ", "range ",
];

/// Bits of the language in any order.
pub fn soup() -> impl Strategy<Value = String> {
    prop::collection::vec(select(FRAGMENTS), 0..40).prop_map(|fragments| fragments.concat())
}

/// One of the cases, with a few characters put in, taken out or replaced.
pub fn mutated() -> impl Strategy<Value = String> {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases")).unwrap();
    let cases = files.flat_map(|file| crate::cases::read(&std::fs::read_to_string(file.unwrap().path()).unwrap()));
    let mut scripts: Vec<String> = cases.map(|case| case.code).collect();
    scripts.sort();
    let edit = (any::<Index>(), 0..4usize, prop::option::of(select(FRAGMENTS)));
    (select(scripts), prop::collection::vec(edit, 0..3)).prop_map(|(script, edits)| {
        let mut characters: Vec<char> = script.chars().collect();
        for (at, removed, added) in edits {
            let at = at.index(characters.len() + 1);
            characters.splice(at..characters.len().min(at + removed), added.unwrap_or("").chars());
        }
        characters.into_iter().collect()
    })
}

/// Text that parses, with untidy blanks, comments and line breaks everywhere that they may be.
pub fn untidy() -> impl Strategy<Value = String> {
    const IN_LINE: &[&str] = &[" ", " ", "   ", "\t", " \\\n", "\\\n\\\n  "];
    const IN_BRACKETS: &[&str] = &[" ", " ", "  ", "\n", "\n\n\n  ", " # in\n", "\\\n", "\n   # own \n"];
    const BETWEEN: &[&str] =
        &["\n", "\n", ";", " ; ;", ";\n", "\n\n\n", " # a ] \"\n", "#b\n   #c\n", "\\\n;", "; \\\n", "\\\n\n"];
    const HEADS: &[&str] = &["", "", " ", "<a>", "\n< a\nb ... c >", "<...c # d\n>", "< / >", "<.../>>"];
    const ATOMS: &[&str] =
        &["a", "1", "$x", "${x-y}", "&f", "@n", "/>", "...", "'a  #b'", "\"a\n  [f   1 # c\n] \"", "$x-1", "é"];
    let arg = select(ATOMS).prop_map(String::from).prop_recursive(4, 40, 4, |arg| {
        prop_oneof![
            row(arg.clone(), IN_BRACKETS, 1).prop_map(|words| format!("[{words}]")),
            row(arg.clone(), IN_BRACKETS, 0).prop_map(|words| format!("( {words})")),
            (select(HEADS), row(row(arg, IN_LINE, 1), BETWEEN, 0)).prop_map(|(head, body)| format!("{{{head}{body}}}")),
        ]
    });
    let item = (
        select(&["def f\n", "after command (a 'b  c')", "const A ", "@n  ::  frame = "][..]),
        row(arg.clone(), IN_LINE, 0),
    );
    row(prop_oneof![row(arg, IN_LINE, 1), item.prop_map(|(head, body)| format!("{head}{{{body}}}"))], BETWEEN, 0)
}

/// Some parts, each with a gap after it.
fn row(
    part: impl Strategy<Value = String>,
    gaps: &'static [&'static str],
    fewest: usize,
) -> impl Strategy<Value = String> {
    let parts = prop::collection::vec((part, select(gaps)), fewest..4);
    parts.prop_map(|parts| parts.into_iter().map(|(part, gap)| part + gap).collect())
}
