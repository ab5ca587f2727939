//! The special forms, which the compiler turns into code of their own.

use crate::dialect::Signature;
use crate::resolve::tree::{Comparison, Operator, Quantifier};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Let,
    Const,
    Set,
    If,
    Each(Quantifier),
    Select,
    While,
    Randomly,
    Return,
    Break,
    Continue,
    /// The bool that lets the handler go on.
    Guard(bool),
    Pause,
    Halt,
    Nuke,
    Arithmetic(Operator),
    Compare(Comparison),
    Not,
    Logic {
        stop_at: bool,
    },
    Thread,
}

pub fn form(name: &str) -> Option<&'static (Form, Signature)> {
    static BY_NAME: LazyLock<FxHashMap<&str, &(Form, Signature)>> =
        LazyLock::new(|| FORMS.iter().map(|entry| (entry.1.name(), entry)).collect());
    BY_NAME.get(name).copied()
}

impl Form {
    /// The fewest and the most arguments.
    pub fn arity(self) -> (usize, usize) {
        match self {
            Form::Break | Form::Continue | Form::Halt | Form::Nuke => (0, 0),
            Form::Return => (0, 1),
            Form::Guard(_) | Form::Pause | Form::Not => (1, 1),
            Form::Randomly | Form::Thread => (1, usize::MAX),
            Form::If | Form::Arithmetic(Operator::Add | Operator::Multiply) | Form::Logic { .. } => (2, usize::MAX),
            _ => (2, 2),
        }
    }
}

const fn entry(
    form: Form,
    usage: &'static str,
    doc: &'static str,
    example: &'static str,
    result: &'static str,
) -> (Form, Signature) {
    let reserved = !matches!(form, Form::While);
    (form, Signature { usage, doc, example, result: Some(result), reserved, pure: true })
}

#[rustfmt::skip]
pub static FORMS: &[(Form, Signature)] = &[
    entry(Form::Let, "let name value", "Makes a local. It may shadow an outer name.", "let coins 3 ; + $coins 1", "4"),
    entry(Form::Const, "const name value", "Makes a name that cannot be set. At the top level, the whole file sees it.",
        "const TOLL 5 ; * $TOLL 2", "10"),
    entry(Form::Set, "set name value", "Changes the nearest variable of that name.", "let n 1 ; set n 2 ; return $n", "2"),
    entry(Form::If, "if test {..} [elif test {..}].. [else {..}]", "Gives the value of the branch taken, or null.",
        "if [gt 2 3] { 'big' } else { 'small' }", "small"),
    entry(Form::Each(Quantifier::Each), "each xs {<x> ..}", "Runs the body for each element, and gives null.",
        "let sum 0 ; each (1 2 3) { <n> set sum [+ $sum $n] } ; return $sum", "6"),
    entry(Form::Select, "select xs {<x> bool}", "The elements that pass the test. It is lazy: the test runs at each walk.",
        "select (1 2 3 4) { <n> gt $n 2 }", "3 4"),
    entry(Form::Each(Quantifier::Every), "every xs {<x> bool}", "Whether all elements pass. True of nothing.",
        "every (2 4) { <n> gt $n 1 }", "true"),
    entry(Form::Each(Quantifier::Some), "some xs {<x> bool}", "Whether any element passes. False of nothing.",
        "some (2 4) { <n> gt $n 9 }", "false"),
    entry(Form::While, "while {test} {..}", "Runs the body for as long as the test gives true.",
        "let n 1 ; while { lt $n 50 } { set n [* $n 2] } ; return $n", "64"),
    entry(Form::Randomly, "randomly {..} [or] {..}..", "Runs one of the blocks, each as likely as the others.",
        "len [randomly { 'heads' } or { 'tails' }]", "5"),
    entry(Form::Return, "return [value]", "Leaves the nearest def, called block or handler.",
        "each (4 5 6) { <n> if [gt $n 4] { return $n } }", "5"),
    entry(Form::Break, "break", "Leaves the nearest loop. Outside one, it ends the execution.",
        "let last 0 ; each (1 2 3) { <n> set last $n ; break } ; return $last", "1"),
    entry(Form::Continue, "continue", "Goes on to the nearest loop's next pass. Outside one, it ends the execution.",
        "every (1 x 2) { <n> if [eq $n x] { continue } ; gt $n 0 }", "true"),
    entry(Form::Guard(true), "require test", "If the test is false, leaves this handler and tries the next.",
        "require [gt 2 1] ; 'passed'", "passed"),
    entry(Form::Guard(false), "unless test", "If the test is true, leaves this handler and tries the next.",
        "unless [gt 1 2] ; 'passed'", "passed"),
    entry(Form::Pause, "pause pulses", "Waits that many pulses, at least one, and keeps every local.",
        "let word later ; pause 2 ; return $word", "later"),
    entry(Form::Halt, "halt", "Ends this execution.", "halt ; 'never'", ""),
    entry(Form::Nuke, "nuke", "Ends every other execution of this owner.", "nuke ; 'alone'", "alone"),
    entry(Form::Arithmetic(Operator::Add), "+ a b..", "The sum. Overflow is an error.", "+ 1 2 3", "6"),
    entry(Form::Arithmetic(Operator::Subtract), "- a b", "The difference.", "- 1 3", "-2"),
    entry(Form::Arithmetic(Operator::Multiply), "* a b..", "The product.", "* 2 3 4", "24"),
    entry(Form::Arithmetic(Operator::Divide), "/ a b", "The quotient, cut toward zero.", "/ 9 2", "4"),
    entry(Form::Arithmetic(Operator::Remainder), "% a b", "The remainder, with the sign of a.", "% 9 4", "1"),
    entry(Form::Compare(Comparison::Equal), "eq a b", "Whether two values are equal. Different types never are.",
        "eq 7 '7'", "false"),
    entry(Form::Compare(Comparison::Unequal), "ne a b", "The opposite of `eq`.", "ne oak ash", "true"),
    entry(Form::Compare(Comparison::Greater), "gt a b", "Whether one int is greater than another.", "gt 3 2", "true"),
    entry(Form::Compare(Comparison::Less), "lt a b", "Whether one int is less than another.", "lt 3 2", "false"),
    entry(Form::Compare(Comparison::GreaterOrEqual), "ge a b", "Whether one int is at least another.", "ge 2 2", "true"),
    entry(Form::Compare(Comparison::LessOrEqual), "le a b", "Whether one int is at most another.", "le 3 2", "false"),
    entry(Form::Not, "not test", "The opposite bool.", "not false", "true"),
    entry(Form::Logic { stop_at: false }, "and a b..", "Whether all are true. It stops at the first false one.",
        "and true false", "false"),
    entry(Form::Logic { stop_at: true }, "or a b..", "Whether any is true. It stops at the first true one.",
        "or false true", "true"),
    entry(Form::Thread, "/> value step..", "Passes a value through each step. `(cmd a)` calls `cmd value a`.",
        "/> 'rope and tar' words (nth 2) upper", "TAR"),
];
