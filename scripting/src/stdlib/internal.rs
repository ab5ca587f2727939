//! Built-ins for the prelude and the compiler.

use super::{Builtin, Function, builtin, sequences};
use crate::bytecode::Lifetime;
use crate::value::{Record, Traits, Value};
use crate::vm::{Fault, price};

const fn internal(usage: &'static str, function: Function) -> Builtin {
    builtin(usage, "", ["", ""], function)
}

pub static BUILTINS: &[Builtin] = &[
    internal("%select xs block", |call, _| sequences::add_stage(call, true)),
    internal("%sort_by xs keys", |call, _| sequences::sort_by(call, 1)),
    internal("%keep key lifetime value", |call, host| {
        let lifetime = usize::try_from(call.int(1)?).ok().map(|index| Lifetime::ALL[index]);
        let (key, value) = (call.text(0, host)?.as_str().into(), call.arg(2).clone());
        call.machine.kept.borrow_mut().insert(key, (lifetime, value));
        Ok(Value::Null)
    }),
    internal("%kept key", |call, host| {
        let key = call.text(0, host)?;
        let found = call.machine.kept.borrow().get(key.as_str()).map(|(_, value)| value.clone());
        found.ok_or_else(|| Fault::error(format!("`{}` has no value yet", key.as_str())))
    }),
    internal("%is_sequence value", |call, _| Ok(matches!(call.arg(0), Value::List(_) | Value::Lazy(_)).into())),
    internal("%holds_lazy value", |call, _| Ok(call.arg(0).holds(Traits::LAZY).into())),
    internal("%parts value", |call, _| match call.arg(0) {
        Value::Record(record) => call.snapshot(record.iter().map(|(_, value)| value.clone())),
        sequence => Ok(sequence.clone()),
    }),
    internal("%rebuild like parts", |call, _| {
        let parts = call.elements(1)?.to_vec();
        match call.arg(0) {
            Value::Record(record) => {
                call.spend(record.key_bytes() / price::BYTES_COPIED)?;
                let keys = record.iter().map(|(key, _)| key.clone());
                call.machine.record(Record::new(keys.zip(parts)), record.iter().len())
            }
            like => call.machine.list(parts, !matches!(like, Value::List(list) if !list.is_snapshot())),
        }
    }),
];
