//! The formatter.

use crate::texts::{mutated, seeded, untidy};
use mudlark_script::{Source, format, syntax};
use proptest::prelude::*;

fn check(input: &str, expected: &str) {
    assert_eq!(format(&Source::new("test.mud", input)).unwrap(), expected);
}

#[test]
fn spaces_are_single() {
    check("def  f{<a\t... b>+  [ len $b ]( 1  2 );{}}", "def f { <a ...b> + [len $b] (1 2) ; { } }\n");
    check("@n   ::  frame =  0;;\n;log a;", "@n :: frame = 0\nlog a\n");
    check("@n\u{a0}:: frame = 0", "@n :: frame = 0\n");
    assert!(format(&Source::new("test.mud", "@n\u{a0}::")).is_err());
    check("", "");
}

#[test]
fn brackets_indent_once_for_each_line() {
    check(
        "after enter {\nif [and a\nb] {\nlog [f {\nx\n}]\n} else {\n# none\n}\n}",
        "after enter {\n  if [and a\n    b] {\n    log [f {\n      x\n    }]\n  } else {\n    # none\n  }\n}\n",
    );
    check("def f {\nlog \\\na\nlog b\n}", "def f {\n  log \\\n    a\n  log b\n}\n");
}

#[test]
fn blank_lines_come_singly() {
    check("\n\nconst A 1  \r\n\r\n\r\nconst B 2\n\n", "const A 1\n\nconst B 2\n");
}

#[test]
fn strings_are_kept_exactly() {
    check("log  \"a  [f   1]\n\n\n     b  \"  'c  #'", "log \"a  [f   1]\n\n\n     b  \" 'c  #'\n");
}

#[test]
fn comments_beside_code_line_up() {
    check(
        "const A 1 # one\n          # more\nconst LONG 2# two\n# own\nconst B 3         # alone",
        "const A 1     # one\n              # more\nconst LONG 2  # two\n# own\nconst B 3  # alone\n",
    );
}

#[test]
fn syntax_errors_are_refused() {
    let errors = format(&Source::new("test.mud", "def f { log 'a\\b' 2nd }")).unwrap_err();
    assert_eq!(errors.iter().map(|error| error.code).collect::<Vec<_>>(), [Some("E003")]);
}

/// The tree without its spans, and the comments.
fn content(text: &str) -> (String, Vec<String>) {
    let source = Source::new("test.mud", text);
    let file = syntax::parse(&source, 200);
    let tree = format!("{:?}", file.items);
    let without_spans = tree.split("Span {").map(|part| part.split_once('}').map_or(part, |(_, after)| after));
    let tree = tree.split("Span {").take(1).chain(without_spans.skip(1)).collect();
    (tree, file.comments.iter().map(|&span| source.slice(span).trim_end().into()).collect())
}

fn check_faithful(text: &str, formatted: &str) {
    assert_eq!(content(text), content(formatted), "{formatted}");
    check(formatted, formatted);
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn it_keeps_meaning_and_comments_and_is_idempotent(text in untidy()) {
        check_faithful(&text, &format(&Source::new("test.mud", &text)).unwrap());
    }

    #[test]
    fn it_refuses_or_keeps_a_damaged_script(text in mutated()) {
        if let Ok(formatted) = format(&Source::new("test.mud", &text)) {
            check_faithful(&text, &formatted);
        }
    }
}
