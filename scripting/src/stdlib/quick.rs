//! The common cases of small built-ins, which read their arguments in place. `None` leaves a call to the built-in.

use crate::value::Value;
use crate::vm::Machine;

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
    let [Value::Text(text), Value::Int(index), Value::Int(1)] = args else { return None };
    machine.letters.get(text.plain_byte(usize::try_from(*index).ok()?)? as usize).cloned().map(Value::Text)
}
