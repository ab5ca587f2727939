//! Making and taking apart lists and iterables.

use super::{Builtin, builtin, clamped, quick, strings};
use crate::value::{Base, Lazy, List, Stage, Value};
use crate::vm::{Call, Fault, Host, Trouble, price};

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    builtin("list [value..]", "An iterable of its arguments.", ["list rope 'tar pot'", "rope {tar pot}"],
        |call, _| call.snapshot(call.args.iter().cloned())).reserved(),
    builtin("range low high", "The ints from low up to high, which is left out. It is lazy.", ["range 2 5", "2 3 4"],
        |call, _| lazy(call, Base::Range(call.int(0)?, call.int(1)?), Box::default())),
    builtin("map xs block", "What the block gives for each element. It is lazy: the block runs at each walk.",
        ["map (1 2) { <n> * $n 10 }", "10 20"], |call, _| add_stage(call, false)),
    builtin("count xs [text]", "How many elements there are. Of two strings: how often the second occurs in the first.",
        ["\"[count (a b c)] [count banana an]\"", "3 2"], count).quick(quick::count).reserved(),
    builtin("empty xs", "Whether there are no elements.", ["empty ()", "true"],
        |call, _| Ok(call.elements(0)?.is_empty().into())).quick(quick::empty).reserved(),
    builtin("first xs", "The first element, or null.", ["first (oak ash)", "oak"],
        |call, _| Ok(call.elements(0)?.first().cloned().into())).quick(quick::first).reserved(),
    builtin("nth xs index", "The element at an index, counted from 0, or null.", ["nth (oak ash) 1", "ash"],
        |call, _| call.int(1).and_then(|index| element(call, index.try_into().ok()))).quick(quick::nth).reserved(),
    builtin("choose xs", "An element at random, or null.", ["len [choose (oak ash elm)]", "3"], |call, host| {
        let index = length(call)?.checked_sub(1).map(|last| host.random(last));
        element(call, index)
    }).reserved().impure(),
    builtin("slice xs start [length]", "Part of a sequence, clamped to what there is. It copies nothing.",
        ["slice (a b c d) 1 2", "b c"], slice).reserved(),
    builtin("append xs value", "A new list with one more element. `set xs [append $xs $v]` takes constant time.",
        ["append (1 2) 3", "1 2 3"], |call, _| {
        let element = call.arg(1).clone();
        call.machine.append(&mut call.args[0], element).map(|()| std::mem::take(&mut call.args[0]))
    }),
    builtin("sort xs [key]", "A list in rising order, of all ints or all strings. A key block gives what to compare; ties keep their order.",
        ["sort (pear fig apple) &len", "fig pear apple"], |call, _| match call.args.get(1) {
        None => sort_by(call, 0),
        Some(Value::Block(_)) => call.elements(0).and(Err(Trouble::Unsettled { argument: 0, deep: false }.into())),
        Some(_) => Err(call.mismatch(1, "a block")),
    }),
];

pub fn add_stage(call: &Call, selects: bool) -> Result<Value, Fault> {
    let (base, earlier) = match call.arg(0) {
        Value::List(list) => (Base::List(list.clone()), &[][..]),
        Value::Lazy(lazy) => (lazy.base().clone(), lazy.stages()),
        Value::Null => (Base::Range(0, 0), &[][..]),
        _ => return Err(call.mismatch(0, "a list or an iterable")),
    };
    let Value::Block(block) = call.arg(1) else { return Err(call.mismatch(1, "a block")) };
    call.machine.check_depth(earlier.len() + 1)?;
    call.spend(earlier.len() / price::ELEMENTS_COPIED)?;
    lazy(call, base, earlier.iter().cloned().chain([Stage { block: block.clone(), selects }]).collect())
}

/// Sorts the first argument by the keys in another.
pub fn sort_by(call: &Call, keys: usize) -> Result<Value, Fault> {
    let (elements, keys) = (call.elements(0)?, call.elements(keys)?);
    let rounds = keys.len().checked_ilog2().unwrap_or(0) as usize;
    let mixed =
        |found: &Value| Fault::error(format!("`sort` needs all ints or all strings, but found {}", found.described()));
    let order = if let Some(Value::Text(_)) = keys.first() {
        let keys = keys.iter().map(|key| if let Value::Text(text) = key { Ok(text.as_str()) } else { Err(mixed(key)) });
        let keys = keys.collect::<Result<Vec<_>, _>>()?;
        call.spend(rounds * keys.iter().map(|key| 64 + key.len()).sum::<usize>() / price::BYTES_COPIED)?;
        order(keys)
    } else {
        call.spend(rounds * keys.len() / price::ELEMENTS_COPIED)?;
        order(
            keys.iter()
                .map(|key| if let Value::Int(key) = key { Ok(*key) } else { Err(mixed(key)) })
                .collect::<Result<_, _>>()?,
        )
    };
    call.machine.list(order.into_iter().filter_map(|index| elements.get(index).cloned()).collect(), false)
}

fn order<K: Ord>(keys: Vec<K>) -> Vec<usize> {
    let mut keyed: Vec<(K, usize)> = keys.into_iter().zip(0..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, index)| index).collect()
}

fn lazy(call: &Call, base: Base, stages: Box<[Stage]>) -> Result<Value, Fault> {
    call.machine.allocate(List::NODE_BYTES + size_of_val(&*stages));
    Ok(Value::Lazy(Lazy::new(base, stages)))
}

/// A bare range answers by arithmetic, however long it is.
fn range(call: &Call) -> Option<(i64, i64)> {
    if let Value::Lazy(lazy) = call.arg(0) { lazy.as_range() } else { None }
}

fn length(call: &Call) -> Result<u64, Fault> {
    match range(call) {
        Some((low, high)) => Ok(high.abs_diff(low)),
        None => Ok(call.elements(0)?.len() as u64),
    }
}

fn element(call: &Call, index: Option<u64>) -> Result<Value, Fault> {
    match range(call) {
        Some((low, high)) => Ok(index.and_then(|index| low.checked_add_unsigned(index)).filter(|&n| n < high).into()),
        None => call.elements(0).map(|elements| index.and_then(|index| elements.get(index as usize)).cloned().into()),
    }
}

pub fn count(call: &mut Call, host: &mut dyn Host) -> Result<Value, Fault> {
    if call.args.len() == 2 {
        return strings::occurrences(call, host);
    }
    length(call)?.try_into().map(Value::Int).map_err(|_| Fault::error("overflow: the count does not fit in 64 bits"))
}

fn slice(call: &mut Call, _: &mut dyn Host) -> Result<Value, Fault> {
    if let Value::List(list) = call.arg(0) {
        let part = clamped(call, list.len() as u64)?;
        call.machine.allocate(List::NODE_BYTES);
        if let Value::List(list) = &mut call.args[0] {
            call.machine.owe(list.narrow(part.start as usize..part.end as usize) / price::ELEMENTS_COPIED);
        }
        return Ok(std::mem::take(&mut call.args[0]));
    }
    clamped(call, 0)?;
    let part = clamped(call, length(call)?)?;
    match range(call) {
        Some((low, _)) => lazy(
            call,
            Base::Range(low.wrapping_add_unsigned(part.start), low.wrapping_add_unsigned(part.end)),
            Box::default(),
        ),
        _ => call.snapshot([]),
    }
}
