//! The longer ops.

use super::cycles::Suspect;
use super::execution::grow;
use super::{Fault, Host, Keep, Machine, price};
use crate::bytecode::{Capture, Lifetime, Program, Register, Shape};
use crate::script::{Instance, Script};
use crate::value::{Block, Cell, Closure, Value, Variable};
use std::cell::RefCell;
use std::rc::Rc;

/// How many dead registers are searched for a leftover reference to a list.
const DEAD_REGISTERS: usize = 256;

#[cold]
pub fn arithmetic_fault(right: i64) -> Fault {
    Fault::error(if right == 0 { "division by zero" } else { "overflow: the result does not fit in 64 bits" })
}

#[cold]
pub fn stack_too_large(machine: &Machine) -> Fault {
    Fault::limit("memory_bytes", format!("these calls hold more than {} bytes of memory", machine.limits.memory_bytes))
}

#[cold]
pub fn failure(message: &Value) -> Fault {
    Fault::error(if let Value::Text(message) = message { message.as_str() } else { "" })
}

#[inline(always)]
pub fn remainder(a: i64, b: i64) -> Option<i64> {
    (b != 0).then(|| a.wrapping_rem(b))
}

/// `pc` is just past the op that needs the int. Its source names the command.
#[cold]
pub fn not_an_int(found: &Value, program: &Program, pc: usize) -> Fault {
    let call = program.source.slice(program.spans[pc - 1]).trim_start_matches(['[', '(']);
    let command = call.split_whitespace().next().unwrap_or("");
    Fault::mismatch(&format!("an argument of `{command:.20}`"), "an int", found)
}

#[cold]
pub fn not_a_block(found: &Value) -> Fault {
    let fault = Fault::error(format!("what is called must be a block, not {}", found.described()));
    fault.help("`[$name]` calls the block in a variable; its value alone is `$name`")
}

#[inline(never)]
pub fn equals_literal(value: &Value, literal: &Value, machine: &Machine) -> bool {
    match (value, literal) {
        (Value::Text(a), Value::Text(b)) => {
            machine.owe(a.len().min(b.len()) / price::BYTES_COPIED);
            a == b
        }
        (Value::Int(a), Value::Int(b)) => a == b,
        _ => std::mem::discriminant(value) == std::mem::discriminant(literal),
    }
}

#[inline(never)]
pub fn new_cell(register: &mut Value, machine: &Machine) {
    machine.allocate(size_of::<Variable>() + 16);
    let value = RefCell::new(std::mem::take(register));
    register.put(Value::Cell(Cell(Rc::new(Variable { value, suspected: false.into() }))));
}

#[inline(always)]
pub fn get_cell(cell: &Value) -> Value {
    if let Value::Cell(cell) = cell { cell.0.value.borrow().copy() } else { Value::Null }
}

#[inline(always)]
pub fn set_cell(cell: &Value, value: &Value, machine: &Machine) {
    #[inline(never)]
    fn set_counted(cell: &Rc<Variable>, value: &Value, machine: &Machine) {
        let suspect = value.may_hold_block() && !cell.suspected.replace(true);
        cell.value.replace(value.clone());
        if suspect {
            machine.cycles.borrow_mut().suspect(Suspect::Cell(Rc::downgrade(cell)));
        }
    }

    let Value::Cell(cell) = cell else { return };
    if let Value::Int(new) = value
        && let Value::Int(old) = &mut *cell.0.value.borrow_mut()
    {
        return *old = *new;
    }
    set_counted(&cell.0, value, machine);
}

#[cold]
pub fn unset_const(instance: &Instance, index: u32) -> Fault {
    let name = &instance.script.program.consts[index as usize];
    Fault::error(format!("the const `${name}` is read before its initializer has run"))
        .help("consts are set in the order of the file, and stop at the first error")
}

#[inline(never)]
pub fn set_const(instance: &Rc<Instance>, index: u32, value: Value, machine: &Machine) {
    let suspect = value.may_hold_block() && !instance.suspected.replace(true);
    let mut consts = instance.consts.borrow_mut();
    consts.resize(instance.script.program.consts.len(), None);
    consts[index as usize] = Some(value);
    drop(consts);
    if suspect {
        machine.cycles.borrow_mut().suspect(Suspect::Instance(Rc::downgrade(instance)));
    }
}

#[inline(never)]
pub fn get_attribute(script: &Script, index: u32, machine: &Machine, host: &dyn Host) -> Value {
    let (name, lifetime) = &script.program.attributes[index as usize];
    let attribute = &script.attributes.borrow()[index as usize];
    match lifetime {
        Lifetime::Persistent => host.persistent(script.path(), name).unwrap_or_else(|| attribute.initial.clone()),
        Lifetime::Frame if attribute.pulse != machine.pulse.get() => attribute.initial.clone(),
        _ => attribute.value.clone(),
    }
}

#[inline(never)]
pub fn set_attribute(
    script: &Rc<Script>,
    index: u32,
    value: &Value,
    initial: bool,
    machine: &Machine,
    host: &mut dyn Host,
) -> Result<(), Fault> {
    let (name, lifetime) = &script.program.attributes[index as usize];
    let value = match lifetime {
        Lifetime::Frame | Lifetime::Script => machine.promote(value, Keep::Blocks)?,
        Lifetime::Persistent => machine.promote(value, Keep::NoBlocks)?,
    };
    let most = machine.limits.memory_bytes;
    if !script.reserve(index, machine.kept_bytes(&value)?, initial, most) {
        return Err(Fault::limit("memory_bytes", format!("a script's attributes may hold {most} bytes of memory")));
    }
    if value.may_hold_block() && !script.suspected.replace(true) {
        machine.cycles.borrow_mut().suspect(Suspect::Script(Rc::downgrade(script)));
    }
    if initial {
        script.attributes.borrow_mut()[index as usize].initial = value.clone();
    }
    if *lifetime != Lifetime::Persistent {
        let attribute = &mut script.attributes.borrow_mut()[index as usize];
        (attribute.value, attribute.pulse) = (value, machine.pulse.get());
    } else if !initial || host.persistent(script.path(), name).is_none() {
        machine.spend(value.weight() / price::BYTES_COPIED)?;
        host.set_persistent(script.path(), name, value)?;
    }
    Ok(())
}

#[inline(never)]
pub fn new_block(instance: &Rc<Instance>, function: u32, window: &[Value], machine: &Machine) -> Value {
    let function = &instance.script.program.functions[function as usize];
    let mut captures = smallvec::SmallVec::with_capacity(function.captures.len());
    for capture in &function.captures {
        captures.push(match (*capture, &window[0]) {
            (Capture::Register(register), _) => window[register as usize].copy(),
            (Capture::Captured(index), Value::Block(outer)) => outer.0.captures[index as usize].copy(),
            _ => Value::Null,
        });
    }
    machine.allocate(size_of::<Closure>() + 16 + size_of_val(captures.as_slice()));
    Value::Block(Block(Rc::new(Closure { instance: instance.clone(), shape: function.shape, captures })))
}

#[inline(never)]
pub fn new_list(elements: &mut [Value], machine: &Machine) -> Result<Value, Fault> {
    machine.list(elements.iter_mut().map(std::mem::take).collect(), false)
}

/// Checks a call's arguments against its block, and gathers those left over for `...rest`.
#[cold]
pub fn fit_arguments(
    stack: &mut Vec<Value>,
    window: usize,
    count: u16,
    shape: Shape,
    machine: &Machine,
) -> Result<(), Fault> {
    if count < shape.parameters {
        let plural = if shape.parameters == 1 { "" } else { "s" };
        return Err(Fault::error(format!(
            "too few arguments: this needs {} argument{plural}, not {count}",
            shape.parameters
        )));
    }
    if !shape.has_rest {
        return Ok(());
    }
    let rest = window + 1 + shape.parameters as usize;
    grow(stack, rest + 1, machine);
    stack[rest] = new_list(&mut stack[rest..window + 1 + count as usize], machine)?;
    Ok(())
}

#[inline(never)]
pub fn spread(
    builtin: u16,
    args: &Value,
    fewest: u16,
    most: u16,
    machine: &Machine,
    host: &mut dyn Host,
) -> Result<Value, Fault> {
    let Value::List(args) = args else { return Ok(Value::Null) };
    if args.len() < fewest.into() {
        return Err(Fault::error(format!("too few arguments: this needs {fewest}, not {}", args.len())));
    }
    machine.call_builtin(builtin, &mut args[..args.len().min(most.into())].to_vec(), host)
}

#[inline(never)]
pub fn append(
    window: &mut [Value],
    list: Register,
    value: Register,
    free: Register,
    machine: &Machine,
) -> Result<(), Fault> {
    let element = window[value as usize].copy();
    if matches!(&window[list as usize], Value::List(list) if list.is_shared(1)) {
        forget_dead_copies(window, free, machine);
    }
    machine.append(&mut window[list as usize], element)
}

/// A finished call or an earlier pass may have left the only other reference to a value behind, from `free` up.
#[inline(never)]
pub fn forget_dead_copies(window: &mut [Value], free: Register, machine: &Machine) {
    let dead = &mut window[free as usize..];
    let searched = dead.len().min(DEAD_REGISTERS);
    dead[..searched].iter_mut().for_each(|dead| dead.put(Value::Null));
    machine.owe(searched / 64);
}
