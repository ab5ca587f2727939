//! The ops that do a built-in's common case without gathering its arguments.

use super::operations::{append, forget_dead_copies, set_cell};
use super::{Host, Machine, price};
use crate::bytecode::{Op, Operands, Register};
use crate::script::Script;
use crate::value::{Text, Value};
use compact_str::CompactString;

const LONGEST_KEY: usize = price::BYTES_SCANNED;

#[inline(always)]
fn operand<'a>(operands: Operands, position: usize, window: &'a [Value], literals: &'a [Value]) -> &'a Value {
    let place = if operands.is_literal(position) { literals } else { window };
    &place[operands.at[position] as usize]
}

#[inline(always)]
pub fn try_quickly(
    builtin: u8,
    operands: Operands,
    window: &[Value],
    literals: &[Value],
    machine: &Machine,
) -> Option<Value> {
    let args = [0, 1, 2].map(|position| operand(operands, position, window, literals));
    machine.quick[builtin as usize](&args[..operands.count()], machine)
}

/// A long key is left to the built-in, which pays for comparing it.
#[inline(always)]
pub fn try_field<'a>(operands: Operands, window: &'a [Value], literals: &'a [Value]) -> Option<&'a Value> {
    match (operand(operands, 0, window, literals), operand(operands, 1, window, literals)) {
        (Value::Record(record), Value::Text(key)) if key.len() < LONGEST_KEY => {
            Some(record.get(key).unwrap_or(&Value::Null))
        }
        _ => None,
    }
}

/// Sets a field in place, if nothing else holds the record and no limit is near.
#[inline(never)]
pub fn try_with(
    operands: Operands,
    free: Register,
    window: &mut [Value],
    literals: &[Value],
    machine: &Machine,
) -> bool {
    let at = operands.at[0] as usize;
    let (Value::Record(record), Value::Text(key)) = (&window[at], operand(operands, 1, window, literals)) else {
        return false;
    };
    if key.len() >= LONGEST_KEY {
        return false;
    }
    let (position, value) = (record.position(key), operand(operands, 2, window, literals).copy());
    let place = position.map_err(|index| (index, key.clone()));
    if record.identity().1 > 1 {
        forget_dead_copies(window, free, machine);
    }
    match (&mut window[at], place) {
        (Value::Record(record), Ok(index)) => record.try_replace(index, value),
        (Value::Record(record), Err((index, key)))
            if record.identity().1 == 1
                && record.iter().len() < machine.limits.list_elements
                && usize::from(value.traits().depth) < machine.limits.nesting =>
        {
            machine.allocate(size_of::<(Text, Value)>());
            machine.owe(2 * record.insert(index, key, value) / price::ELEMENTS_COPIED);
            true
        }
        _ => false,
    }
}

/// Appends the rest of an interpolation to its first value, if nothing else holds that and no fault comes of it.
#[inline(never)]
pub fn try_extend(
    text: Register,
    first: Register,
    template: &[CompactString],
    window: &mut [Value],
    machine: &Machine,
    host: &dyn Host,
) -> bool {
    let values = first as usize + 1..first as usize + template.len() - 1;
    if matches!(&window[text as usize], Value::Text(text) if text.identity().1 > 1) {
        if first != text {
            window[first as usize].put(Value::Null);
        }
        forget_dead_copies(window, values.end as Register, machine);
    }
    let (locals, temporaries) = window.split_at_mut(values.start);
    let Value::Text(text) = &mut locals[text as usize] else { return false };
    let mut added = machine.scratch.borrow_mut();
    added.clear();
    let extended = text.identity().1 == 1
        && machine.fill(&template[1..], temporaries, &mut added, host).is_ok()
        && added.run_count() == 0
        && machine.check_bytes(text.as_str().len() + added.text.len()).is_ok()
        && text.try_push(&added.text);
    if extended {
        machine.allocate(added.text.len());
        machine.owe(added.text.len() / price::BYTES_COPIED);
    }
    extended
}

/// Takes a value out of its cell for as long as one of the other attempts takes. `call` is the op that it would spare.
#[inline(never)]
pub fn try_in_cell(
    cell: Register,
    first: Register,
    call: &Op,
    window: &mut [Value],
    script: &Script,
    machine: &Machine,
    host: &dyn Host,
) -> bool {
    match &window[cell as usize] {
        Value::Cell(cell) if cell.0.value.borrow().is_same_growable(&window[first as usize]) => cell.0.value.take(),
        _ => return false,
    };
    let has_grown = match *call {
        Op::Interpolate { template, .. } => {
            try_extend(first, first, &script.program.templates[template as usize], window, machine, host)
        }
        Op::CallBuiltin { count: 2, .. } => append(window, first, first + 1, first + 2, machine).is_ok(),
        _ => {
            if let Value::Int(key) = window[first as usize + 1] {
                window[first as usize + 1] = itoa::Buffer::new().format(key).into();
            }
            let mut operands = Operands::default();
            (first..first + 3).for_each(|register| operands.push(register, false));
            try_with(operands, first + 3, window, &[], machine)
        }
    };
    set_cell(&window[cell as usize], &window[first as usize], machine);
    if has_grown {
        window[first as usize].put(Value::Null);
    }
    has_grown
}

/// Copies the operands to where `call`, the op after an attempt that failed, expects its arguments.
#[inline(never)]
pub fn prepare_call(operands: Operands, call: &Op, window: &mut [Value], literals: &[Value]) {
    let Op::CallBuiltin { first, .. } = *call else { return };
    for position in 0..operands.count() {
        let value = operand(operands, position, window, literals).copy();
        window[first as usize + position].put(value);
    }
}
