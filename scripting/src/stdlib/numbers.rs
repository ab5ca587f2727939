//! Ints and dice.

use super::{Builtin, builtin, quick};
use crate::value::Value;
use crate::vm::{Call, Fault, price};

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    builtin("int text", "The number that a text spells. Anything but a decimal is an error.", ["+ [int '40'] 2", "42"], |call, host| {
        let text = call.text(0, host)?;
        call.scan(&text)?;
        text.as_str().parse().map(Value::Int).map_err(|_| {
            Fault::error(format!("`int` needs a whole number of 64 bits, not {}", Value::Text(text.clone()).described()))
        })
    }).reserved(),
    builtin("random percent", "True that many times in a hundred.", ["random 100", "true"],
        |call, host| call.int(0).map(|percent| ((host.random(99) as i64) < percent).into())).reserved().impure(),
    builtin("randrange low high", "A random int; both ends are included.", ["le [randrange 1 6] 6", "true"], |call, host| {
        let (low, high) = (call.int(0)?, call.int(1)?);
        if low > high {
            return Err(Fault::error(format!("`randrange` has nothing to choose from {low} up to {high}")));
        }
        Ok(Value::Int(low.wrapping_add_unsigned(host.random(high.abs_diff(low)))))
    }).reserved().impure(),
    builtin("min n..", "The least of some ints, or of one list of them.", ["min 4 2 9", "2"], |call, _| extreme(call, i64::min)).quick(quick::min),
    builtin("max n..", "The greatest of some ints, or of one list of them.", ["max (4 2 9)", "9"], |call, _| extreme(call, i64::max)).quick(quick::max),
    builtin("abs n", "An int without its sign.", ["abs -4", "4"], |call, _| {
        call.int(0)?.checked_abs().map(Value::Int).ok_or_else(|| Fault::error("overflow: the result does not fit in 64 bits"))
    }).quick(quick::abs),
];

fn extreme(call: &Call, pick: fn(i64, i64) -> i64) -> Result<Value, Fault> {
    let in_list = matches!(call.args(), [Value::List(_) | Value::Lazy(_)]);
    let values = if in_list { call.elements(0)? } else { call.args() };
    call.spend(values.len() / price::ELEMENTS_COPIED)?;
    let best = values.iter().enumerate().try_fold(None, |best, (index, value)| match value {
        Value::Int(number) => Ok(Some(pick(best.unwrap_or(*number), *number))),
        other if in_list => Err(call.mismatch_in(0, "all ints", other)),
        _ => Err(call.mismatch(index, "an int")),
    });
    best.map(Value::from)
}
