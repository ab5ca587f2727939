//! Tests on words and members.

use super::{Builtin, builtin, quick};
use crate::value::Value;
use crate::vm::{Call, Fault, Host, price};

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    builtin("exists value", "Whether it is neither null nor a stale reference.", ["exists [first ()]", "false"],
        |call, host| Ok(exists(call, host).into())).quick(quick::exists).reserved(),
    builtin("isnull value", "Whether it is null or a stale reference.", ["isnull [first ()]", "true"],
        |call, host| Ok((!exists(call, host)).into())).quick(quick::isnull).reserved(),
    builtin("keyword xs word..", "Whether some element is one of the words, ignoring case and the punctuation around it.",
        ["keyword [words 'Any WORK?'] job work", "true"], |call, host| {
        any_pair(call, host, 0, 1..call.args.len(), |element, word| {
            same(element.trim_matches(|c: char| !c.is_alphanumeric()), word) || same(element, word)
        })
    }).reserved(),
    builtin("abbrev xs word..", "Whether some element is the start of one of the words, ignoring case.",
        ["abbrev (fer) boat ferry", "true"], |call, host| any_pair(call, host, 0, 1..call.args.len(), starts)).reserved(),
    builtin("isabbrev short full", "Whether short is the start of full, ignoring case. An empty text is not.",
        ["isabbrev Fer ferry", "true"], |call, host| both(call, host, starts)).reserved(),
    builtin("streqi a b", "Whether two texts are equal, ignoring case.", ["streqi Tide TIDE", "true"],
        |call, host| both(call, host, same)).reserved(),
    builtin("ismember xs value", "Whether the value is `eq` to an element. The arguments may come in either order.",
        ["ismember (3 5) 5", "true"], |call, _| {
        let sequence = sequence_position(call);
        let (elements, wanted) = (call.elements(sequence)?, call.arg(1 - sequence));
        call.spend(elements.len() / price::ELEMENTS_COPIED)?;
        elements.iter().try_fold(false, |found, element| Ok(found || call.machine.equal(element, wanted)?)).map(Value::from)
    }).reserved(),
    builtin("hasabbrev xs text", "Whether the text is the start of an element, ignoring case. The arguments may come in either order.",
        ["hasabbrev (boat ferry) fer", "true"], |call, host| {
        let sequence = sequence_position(call);
        any_pair(call, host, sequence, 1 - sequence..2 - sequence, |element, text| starts(text, element))
    }).reserved(),
];

fn exists(call: &Call, host: &dyn Host) -> bool {
    match call.arg(0) {
        Value::Entity(entity) => host.name(*entity).is_some(),
        other => !other.is_null(),
    }
}

fn sequence_position(call: &Call) -> usize {
    let rank = |value: &Value| match value {
        Value::List(_) | Value::Lazy(_) => 2,
        other => usize::from(other.is_null()),
    };
    usize::from(rank(call.arg(1)) > rank(call.arg(0)))
}

fn both(call: &Call, host: &dyn Host, test: fn(&str, &str) -> bool) -> Result<Value, Fault> {
    let (a, b) = (call.text(0, host)?, call.text(1, host)?);
    call.recase(&a).map(|()| test(a.as_str(), b.as_str()).into())
}

/// Whether an element of one argument and one of some other arguments, both as text, pass a test.
fn any_pair(
    call: &Call,
    host: &dyn Host,
    sequence: usize,
    others: std::ops::Range<usize>,
    test: impl Fn(&str, &str) -> bool,
) -> Result<Value, Fault> {
    let elements = call.elements(sequence)?;
    call.spend(elements.len() * others.len() / 2)?;
    for other in others {
        let text = call.text(other, host)?;
        for element in elements {
            let element = call.text_of(element, sequence, host)?;
            call.recase(&element)?;
            if test(element.as_str(), text.as_str()) {
                return Ok(Value::True);
            }
        }
    }
    Ok(Value::False)
}

fn folded(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_lowercase).map(|c| if c == 'ς' { 'σ' } else { c })
}

fn same(a: &str, b: &str) -> bool {
    if a.is_ascii() { a.eq_ignore_ascii_case(b) } else { folded(a).eq(folded(b)) }
}

fn starts(short: &str, full: &str) -> bool {
    let mut full = folded(full);
    !short.is_empty() && folded(short).all(|c| full.next() == Some(c))
}
