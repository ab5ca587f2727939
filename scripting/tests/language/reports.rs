//! Snapshots of what a builder reads when something is wrong.

use crate::support::{self, Game};
use mudlark_script::{Limits, Options, Outcome};

fn compile_reports(scripts: &[&str]) -> String {
    let report = |text: &&str| {
        support::rendered(&support::compile_text(text, &Limits::default(), &Options::default()).diagnostics)
    };
    scripts.iter().map(report).collect::<Vec<_>>().join("\n\n----\n\n")
}

#[test]
fn syntax() {
    let report = compile_reports(&[
        "after enter {\n  echo $actor \"Welcome aboard.\n  halt\n}\n",
        "after enter {\n  if [isplayer $actor] {\n    halt\n}\n\nafter load {\n  ecko $self hi\n}\n",
        "after enter {\n  echo $actor [name $actor\n  halt\n}\n",
        "after enter {\n  if [isplayer $actor) { halt }\n}\n",
        "after enter {\n  echo $actor don't\n}\n",
        "after enter {\n  if [[level $actor] > 5] { halt }\n}\n}\n",
        "after enter {\n\techo $actor \"渡し守\" 2nd\n}\n",
        "def toll { <$who> }\ndef\nconst FARE + 1 2\n@n :: script 0\n",
        "after enter { echo $actor \"${actor is here\" }",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn one_mistake_draws_one_error_on_its_own_line() {
    let after = "\nbefore enter {\n  echo $actor \"bye\"\n}\n";
    for (line, text) in [
        (2, "after enter {\n  echo $actor \"hi [name $actor\"\n  log \"x\"\n}"),
        (2, "after enter {\n  echo $actor \"[OOC hello\"\n}"),
        (1, "after enter\n  log a\n  log b\n}"),
        (2, "@p :: persistent = 0\nafter enter { @p = $actr }"),
        (1, "def f (a b) { 1 }\nafter enter { f 1 2 }"),
        (1, "@n :: script 0\nafter enter { log @n }"),
        (1, "const A\nafter enter { log $A }"),
        (1, "after enter { let $x 1 ; log $x }"),
        (1, "handle command (north {\n  log a\n}"),
    ] {
        let report = compile_reports(&[&format!("{text}{after}")]);
        assert!(report.matches("error[").count() == 1 && report.contains(&format!("test.mud:{line}:")), "{report}");
    }
}

#[test]
fn names_and_forms() {
    let report = compile_reports(&[
        "after enter {\n  echo $actr hi\n  recal $self key\n  say hello\n  echo $actor Mind the step\n}\n",
        "def greet { echo $actor hi }\ndef first { }\n",
        "after enter {\n  unless [isplayer $actor] { halt }\n  if true { halt }\n  else { halt }\n}\n",
        "const TOLL 5\nafter enter {\n  let n 1\n  let n 2\n  set TOLL 6\n  let f &not\n}\n",
        "after entre { }\non enter { }\nafter tick (x) { <who> }\nlet n 1\n",
        "const FARE [* $TOLL 2]\nconst TOLL 5\n",
        "after give { }\nafter give (3) { log $killer }\nafter load { while [lt 1 2] { } }\n",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn lifetimes() {
    let report = compile_reports(&[
        "@best :: persistent = 0\n@round :: script = 0\n\n\n\n\nafter enter {\n  @best = @round\n  @round = [hour]\n}\n",
        "@n :: forever = 0\n@luck :: script = [random 5]\nafter enter { @lukc = 1 ; log [@n = 1] }\n",
    ]);
    insta::assert_snapshot!(report);
}

#[test]
fn long_lines_are_cut() {
    let script =
        format!("after enter {{ let n 1 ; log ({}$missing {}) ; let n 2 }}", "é ".repeat(5000), "b ".repeat(5000));
    let report = compile_reports(&[&script]);
    insta::assert_snapshot!(report);
}

#[test]
fn run_time() {
    let scripts = [
        "def share { <coins heads>\n  / $coins $heads\n}\ndef pay { <crew>\n  share 10 [count $crew]\n}\nafter enter {\n  pay ()\n}\n",
        "def sink { <n> + 1 [sink $n] }\nafter enter { sink 0 }\n",
        "after enter {\n  let odd [select (1 x) { <n> eq [% $n 2] 1 }]\n  log [count $odd]\n}\n",
        "after enter {\n  if [recall $self seen] { halt }\n}\n",
        "after enter {\n  let seen [recall $self seen]\n  log [+ $seen 1]\n}\n",
        "after enter { log [gt '3' 2] }",
        "after enter { each 'a b' { <word> log $word } }",
        "after enter { log [nth (a b) one] }",
        "after enter { log [color gren leaf] }",
        "after enter { let f { <a b> + $a $b } ; $f 1 }",
        "after enter { let n 3 ; log [$n] }",
        "after enter { log [sort (3 1) { <n> first $n }] }",
        "after enter { while { true } { } }",
        "def late { return $B }\nconst A [late]\nconst B [hour]\nafter enter { }\n",
    ];
    let report = |text: &str| {
        let (machine, instance) = (support::machine(Limits::default()), support::instance(text, &Options::default()));
        let Outcome::Failed(error) = Game::default().fire(&machine, &instance, "enter") else { panic!("{text}") };
        error.diagnostic().render(false)
    };
    let report = scripts.map(report).join("\n\n");
    insta::assert_snapshot!(report);
}
