//! Records, promotion, and the log.

use super::{Builtin, builtin};
use crate::value::{Record, Text, Value};
use crate::vm::{Call, Fault, Host, Keep};

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    builtin("record [key] [value..]", "An immutable value with named fields. Records are equal by content.",
        ["record knots 3 rope hemp", "knots 3 rope hemp"], |call, host| {
        let fields = pairs(call, 0, host)?;
        let count = fields.len();
        call.machine.record(Record::from_fields(fields), count)
    }),
    builtin("field record key", "A field's value, or null.", ["field [record knots 3] knots", "3"], |call, host| {
        let key = call.text(1, host)?;
        call.scan(&key)?;
        Ok(record(call)?.get(&key).cloned().into())
    }),
    builtin("with record key value..", "A record like the first, with these fields set.",
        ["with [record knots 3] knots 4", "knots 4"], |call, host| {
        record(call)?;
        let fields = pairs(call, 1, host)?;
        let Value::Record(mut changed) = std::mem::take(&mut call.args[0]) else { return Ok(Value::Null) };
        let copied = fields.into_iter().map(|(key, value)| 1 + changed.set(key, value)).sum();
        call.machine.record(changed, copied)
    }),
    builtin("keys record", "A list of a record's keys, in sorted order.", ["keys [record rope 1 knots 3]", "knots rope"],
        |call, _| call.machine.list(record(call)?.iter().map(|(key, _)| Value::Text(key.clone())).collect(), false)),
    builtin("copy_to_script value", "A copy with the script lifetime: views let go of their parents, and what is lazy is worked out.",
        ["@seen :: script = () ; let n 3 ; @seen = [copy_to_script [range 0 $n]] ; @seen", "0 1 2"],
        |call, _| call.machine.promote(call.arg(0), Keep::Blocks)),
    builtin("persist_copy value", "A copy with the persistent lifetime. A block can have none.",
        ["@best :: persistent = 0 ; let score 7 ; @best = [persist_copy $score] ; @best", "7"],
        |call, _| call.machine.promote(call.arg(0), Keep::NoBlocks)),
    builtin("log text", "Writes a line to the server's log.", ["log 'the tide turns'", ""], |call, host| {
        let text = call.text(0, host)?;
        call.scan(&text)?;
        host.log(text.as_str()).map(|()| Value::Null)
    }).impure(),
];

fn record<'a>(call: &'a Call) -> Result<&'a Record, Fault> {
    if let Value::Record(record) = call.arg(0) { Ok(record) } else { Err(call.mismatch(0, "a record")) }
}

/// Takes the keys and values out of the arguments.
fn pairs(call: &mut Call, first: usize, host: &dyn Host) -> Result<Vec<(Text, Value)>, Fault> {
    if (call.args.len() - first) % 2 == 1 {
        return Err(Fault::error("the last key has no value").help("keys and values come in pairs"));
    }
    for index in (first..call.args.len()).step_by(2) {
        match &call.args[index] {
            Value::Text(key) => call.scan(key)?,
            _ => call.args[index] = Value::Text(call.text(index, host)?),
        }
    }
    let mut fields = Vec::with_capacity((call.args.len() - first) / 2);
    for pair in call.args[first..].chunks_exact_mut(2) {
        if let Value::Text(key) = std::mem::take(&mut pair[0]) {
            fields.push((key, std::mem::take(&mut pair[1])));
        }
    }
    Ok(fields)
}
