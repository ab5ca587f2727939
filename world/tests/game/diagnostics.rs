//! How mistakes in areas, rules, settings and scripts' literals are reported.

use crate::harness::Folder;
use mudlark_script::{Diagnostic, Limits, Options, Source, compile};
use mudlark_world::content::{Area, Rules};
use mudlark_world::{Settings, check_names, dialect, fields};

fn rendered(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| format!("{diagnostic}\n\n")).collect()
}

#[test]
fn an_area_with_many_mistakes() {
    let text = r#"[area]
reset_minutes = -1

[[room]]
vnum = 1
name = ""
descripton = "Bare."
flags = ["drak"]
exits = { nroth = 2, up = { door = "hatch" } }
script = "../outside.mud"
objects = [{ vnum = 2, count = 50, contents = [{ vnum = 2, count = 50 }] }]

[[mob]]
vnum = "ten"
name = "a crow"
keywords = "crow"
hp = "2x6"

[[object]]
name = "a pebble"
keywords = []
capacity = 3
"#;
    insta::assert_snapshot!(rendered(&Area::parse(&Source::new("areas/moor.toml", text)).1));
}

#[test]
fn an_area_that_is_no_toml() {
    let text = "[[room]]\nvnum = 1\nname = \"Moor\nexits = { north 2 }\n";
    insta::assert_snapshot!(rendered(&Area::parse(&Source::new("areas/moor.toml", text)).1));
}

#[test]
fn pasted_characters_are_named() {
    for (line, help) in
        [("name\u{a0}= \"Moor\"", "U+00A0"), ("name = “Moor”", "curly"), ("\u{200b}name = 'x'", "U+200B")]
    {
        let report = rendered(&Area::parse(&Source::new("areas/moor.toml", format!("[area]\n{line}\n"))).1);
        assert!(report.contains(help), "{report}");
    }
}

#[test]
fn rules_and_settings_with_mistakes() {
    let rules = "[numbers]\ntop_levle = 50\nthink_pulses = 0\n\n[spells.spark]\naim = \"foe\"\ndamage = 1.5\n";
    let mut found = Rules::default().amend(&Source::new("rules.toml", rules));
    found.extend(
        fields::read(&Source::new("config.toml", "[game]\npulse_ms = 0\n[scripts]\nstep = 5\n"), Settings::read).1,
    );
    insta::assert_snapshot!(rendered(&found));
}

#[test]
fn literals_that_name_nothing() {
    let script = "after give (20 99) { oload 98 ; mload 11 97 }\n\
        after spell (firebal) { damage $actor 1 fier ; doorset 1 nrth + 'closed loked' }\n";
    let compiled =
        compile(&Source::new("scripts/crow.mud", script), dialect(), &Limits::default(), &Options::default());
    insta::assert_snapshot!(rendered(&check_names(&compiled, Some(&Folder::default().catalog()), &Rules::default())));
}
