//! The common cases of small built-ins, which read their arguments in place. `None` leaves a call to the built-in.

use crate::value::{Text, Value};
use crate::vm::{Machine, price};

/// So short a search is free, and over before a cleverer one is set up.
const NEAR: usize = price::BYTES_SCANNED - 1;

pub type Quick = fn(&[&Value], &Machine) -> Option<Value>;

pub fn min(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::Int(a), Value::Int(b)] = args { Some(Value::Int(*a.min(b))) } else { None }
}

pub fn max(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::Int(a), Value::Int(b)] = args { Some(Value::Int(*a.max(b))) } else { None }
}

pub fn abs(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::Int(number)] = args { number.checked_abs().map(Value::Int) } else { None }
}

pub fn exists(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::Entity(_)] = args { None } else { Some((!args[0].is_null()).into()) }
}

pub fn isnull(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::Entity(_)] = args { None } else { Some(args[0].is_null().into()) }
}

pub fn count(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::List(list)] = args { Some(Value::Int(list.len() as i64)) } else { None }
}

pub fn len(args: &[&Value], machine: &Machine) -> Option<Value> {
    if let [Value::Text(text)] = args { Some(Value::Int(text.len() as i64)) } else { count(args, machine) }
}

pub fn empty(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::List(list)] = args { Some(list.is_empty().into()) } else { None }
}

pub fn first(args: &[&Value], _: &Machine) -> Option<Value> {
    if let [Value::List(list)] = args { Some(list.first().map_or(Value::Null, Value::copy)) } else { None }
}

pub fn nth(args: &[&Value], _: &Machine) -> Option<Value> {
    let [Value::List(list), Value::Int(index)] = args else { return None };
    Some(list.get(usize::try_from(*index).ok()?).map_or(Value::Null, Value::copy))
}

pub fn sub(args: &[&Value], machine: &Machine) -> Option<Value> {
    let (text, start, length) = match args {
        [Value::Text(text), Value::Int(index), Value::Int(1)] => {
            let byte = text.plain_byte(usize::try_from(*index).ok()?)?;
            return machine.letters.get(byte as usize).cloned().map(Value::Text);
        }
        [Value::Text(text), Value::Int(start), Value::Int(length)] => (text, *start, usize::try_from(*length).ok()?),
        [Value::Text(text), Value::Int(start)] => (text, *start, usize::MAX),
        _ => return None,
    };
    let start = usize::try_from(start).ok()?.min(text.len());
    let piece = text.plain_piece(start..start + length.min(text.len() - start))?;
    machine.allocate(Text::NODE_BYTES);
    Some(Value::Text(piece))
}

pub fn find(args: &[&Value], _: &Machine) -> Option<Value> {
    let [Value::Text(text), Value::Text(part)] = args else { return None };
    let (bytes, part) = (text.as_str().as_bytes(), part.as_str().as_bytes());
    let (&first, near) = (part.first()?, &bytes[..bytes.len().min(NEAR)]);
    if bytes.len() != text.len() || part.len() > NEAR {
        return None;
    }
    let starts_here =
        |&at: &usize| near[at] == first && bytes.get(at..at + part.len()).is_some_and(|here| here.iter().eq(part));
    match (0..near.len()).find(starts_here) {
        Some(at) => Some(Value::Int(at as i64)),
        None => (bytes.len() <= NEAR).then_some(Value::Int(-1)),
    }
}
