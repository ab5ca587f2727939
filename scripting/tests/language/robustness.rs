//! No text makes the compiler panic, and no script makes the machine overflow its stack.

use crate::cases::outcome;
use crate::support::{self, Game};
use crate::texts::{mutated, seeded, soup, untidy};
use mudlark_script::{Diagnostic, Instance, Options, Script, Source, format};
use proptest::prelude::*;

thread_local! {
    static MACHINE: mudlark_script::Machine = support::machine(support::with_steps(2000));
}

/// Compiles text both ways, shows what is wrong with it, and runs it if it is sound.
fn survive(text: &str) {
    MACHINE.with(|machine| {
        for (options, runs) in [(Options::default(), false), (Options::statements(&[]), true)] {
            let compiled = support::compile_text(text, machine.limits(), &options);
            assert_eq!(compiled.program.is_none(), compiled.diagnostics.iter().any(Diagnostic::is_error));
            for found in compiled.diagnostics.iter().take(3) {
                assert!(found.render(false).contains("test.mud:"), "{found}");
            }
            if let Some(program) = compiled.program.filter(|_| runs) {
                machine.refuel();
                Game::default().evaluate(machine, &Instance::new(&Script::new(program)));
            }
        }
    });
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_text_gives_a_program_or_an_error(text in prop_oneof![1 => ".{0,30}", 3 => soup(), 1 => untidy(), 6 => mutated()]) {
        survive(&text);
    }
}

fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn the_deepest_source_fits_a_small_stack() {
    // The opening, the closing, and how many brackets deep each goes.
    let shapes = [
        ("(", ")", 1),
        ("[+ 1 ", "]", 1),
        ("[not ", "]", 1),
        ("[and true ", "]", 1),
        ("[nth null ", "]", 1),
        ("\"[str ", "]\"", 1),
        ("{ ", " }", 1),
        ("{ let a ", " }", 1),
        ("{ set x ", " }", 1),
        ("[/> ", " str]", 1),
        ("if true { ", " }", 1),
        ("each $x { <a> ", " }", 1),
        ("some $x { ", " }", 1),
        ("while { ", " } { }", 1),
        ("randomly { ", " }", 1),
        ("select $x { ", " }", 1),
        ("[if [eq 1 ", "] { }]", 2),
    ];
    on_a_small_stack(move || {
        for (opening, closing, brackets) in shapes {
            let nested = |times: usize| format!("let x 1 ; {}$x{}", opening.repeat(times), closing.repeat(times));
            let deepest = nested(200 / brackets);
            assert!(!outcome(&deepest, "").starts_with('E'), "{opening}");
            assert!(format(&Source::new("test.mud", deepest)).is_ok());
            assert!(outcome(&nested(5000), "").starts_with("E020"), "{opening}");
        }
    });
}

#[test]
fn the_deepest_values_fit_a_small_stack() {
    let bury = "def bury { <x wrap> each [range 0 199] { set x [$wrap $x] } ; return $x }";
    let chain = |link: &str| format!("let x {{ }} ; each [range 0 20000] {{ let y $x ; {link} }} ; 'built'");
    let scripts = [
        ("len [str [bury 1 { <x> ($x) }]]".into(), "1"),
        ("eq [bury 1 { <x> record k $x }] [bury 1 { <x> record k $x }]".into(), "true"),
        ("len [persist_copy [bury [range 0 1] { <x> ($x) }]]".into(), "1"),
        ("store null k [bury [slice ({ }) 0] { <x> record k $x }] ; len [str [recall null k]]".into(), "801"),
        ("let x 1 ; each [range 0 50] { let y [bury $x { <x> ($x) }] ; set x { $y } } ; 'built'".into(), "built"),
        (chain("set x { $y }"), "built"),
        (chain("set y $y ; set x { $y }"), "built"),
        (chain("set x [map () { $y }]"), "built"),
        (chain("set x [record k ({ $y })]"), "built"),
        (chain("set y ($y { $y }) ; set x { $y }"), "built"),
    ];
    on_a_small_stack(move || {
        for (script, expected) in scripts {
            assert_eq!(outcome(&format!("{bury} ; {script}"), ""), expected, "{script}");
        }
    });
}

#[test]
fn captures_cannot_outgrow_the_source() {
    let each = |pattern: &str| (0..3000).map(|number| pattern.replace('N', &number.to_string())).collect::<String>();
    let nested = |depth: usize| {
        format!("{} {} list {} {}", each("let vN 1 ; "), "{".repeat(depth), each("$vN "), "}".repeat(depth))
    };
    assert_eq!((outcome(&nested(20), ""), outcome(&nested(190), "")), ("<block>".into(), "E020".into()));
}

#[test]
fn a_flood_of_errors_gives_a_short_report() {
    for unit in ["$x ", "] ", "1x ", "\"\\q\" ", "def f { } ; ", "{ <a a> } ", "é\n"] {
        let compiled = support::compile_text(&unit.repeat(10_000), &Default::default(), &Options::default());
        let report = support::rendered(&compiled.diagnostics);
        assert!((1..30_000).contains(&report.len()), "{unit}: {}", report.len());
    }
}
