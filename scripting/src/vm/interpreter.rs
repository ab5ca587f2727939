//! The dispatch loop. Whatever is long or rare lives in [`super::operations`], so that this stays in registers.

use super::execution::{Frame, Outcome, State, grow, too_deep};
use super::{Fault, Host, Machine, operations as slow};
use crate::bytecode::{Op, walk};
use crate::value::{Advance, Value};
use std::rc::Rc;

pub(super) enum Exit {
    Ended(Outcome),
    Fault(Fault),
    /// Enough has been allocated that the memory limit must be checked.
    Audit,
}

impl State {
    /// Runs ops until something needs the whole execution. `pc` is then just past the op concerned.
    pub(super) fn interpret(&mut self, machine: &Machine, host: &mut dyn Host) -> Exit {
        let State { stack, frames, instances, .. } = self;
        let (mut pc, mut base, mut fuel) = (self.pc, self.base, machine.fuel.get());
        let exit = 'switch: loop {
            let instance = instances[instances.len() - 1].clone();
            let code = &instance.script.program.code[..];
            let mut window = &mut stack[base..];

            macro_rules! r {
                ($register:expr) => {
                    window[$register as usize]
                };
            }
            macro_rules! fail {
                ($fault:expr) => {
                    break 'switch Exit::Fault($fault)
                };
            }
            /// Runs something that may fail, spend steps or allocate.
            macro_rules! metered {
                ($work:expr $(=> $to:expr)?) => {{
                    machine.fuel.set(fuel);
                    let result = $work;
                    fuel = machine.fuel.get();
                    match result {
                        Ok(_value) => { $(r!($to).put(_value))? }
                        Err(fault) => fail!(fault),
                    }
                    audit_if_due!();
                }};
            }
            macro_rules! audit_if_due {
                () => {
                    if machine.headroom.get() < 0 {
                        break 'switch Exit::Audit;
                    }
                };
            }
            macro_rules! spend {
                ($steps:expr) => {
                    fuel -= $steps as i64;
                    if fuel < 0 {
                        fail!(machine.out_of_steps());
                    }
                };
            }
            macro_rules! jump {
                ($by:expr) => {
                    pc = pc.wrapping_add_signed($by as isize)
                };
                ($by:expr, if $taken:expr) => {
                    if $taken {
                        jump!($by);
                    }
                };
            }
            macro_rules! int {
                ($register:expr) => {
                    match &r!($register) {
                        Value::Int(number) => *number,
                        other => fail!(Fault::mismatch("an operand", "an int", other)),
                    }
                };
            }
            macro_rules! arithmetic {
                ($to:expr, $a:expr, $b:expr, $checked:path) => {{
                    let (a, b) = ($a, $b);
                    match $checked(a, b) {
                        Some(result) => r!($to).put(Value::Int(result)),
                        None => fail!(slow::arithmetic_fault(b)),
                    }
                }};
            }
            macro_rules! captured {
                ($index:expr) => {
                    match &window[0] {
                        Value::Block(block) => &block.0.captures[$index as usize],
                        _ => &Value::Null,
                    }
                };
            }
            macro_rules! enter {
                ($to:expr, $window:expr, $registers:expr, $entry:expr, $switched:expr, $repeats:expr) => {{
                    frames.push(Frame {
                        pc: (pc - usize::from($repeats)) as u32,
                        base: base as u32,
                        result: $to,
                        switched: $switched,
                        repeats: $repeats,
                    });
                    (pc, base) = ($entry as usize, base + $window as usize);
                    if base + $registers as usize > stack.len() {
                        grow(stack, base + $registers as usize, machine);
                        if machine.headroom.get() < -(machine.limits.memory_bytes as isize) {
                            pc += 1;
                            fail!(slow::stack_too_large(machine));
                        }
                    }
                    window = &mut stack[base..];
                }};
            }
            macro_rules! pay_for_call {
                () => {
                    spend!(1);
                    if frames.len() >= machine.limits.call_depth {
                        fail!(too_deep(machine));
                    }
                };
            }
            macro_rules! call_block {
                ($to:expr, $window:expr, $count:expr, $repeats:expr) => {{
                    pay_for_call!();
                    let Value::Block(block) = &r!($window) else {
                        fail!(Fault::mismatch("what is called", "a block", &r!($window)));
                    };
                    let shape = block.0.shape;
                    let other = (!Rc::ptr_eq(&block.0.instance, &instance)).then(|| block.0.instance.clone());
                    if shape.has_rest || $count < shape.parameters {
                        machine.fuel.set(fuel);
                        let fitted = slow::fit_arguments(stack, base + $window as usize, $count, shape, machine);
                        fuel = machine.fuel.get();
                        if let Err(fault) = fitted {
                            fail!(fault);
                        }
                    }
                    let switched = other.is_some();
                    if let Some(other) = other {
                        instances.push(other);
                    }
                    enter!($to, $window, shape.registers, shape.entry, switched, $repeats);
                    if switched {
                        continue 'switch;
                    }
                }};
            }
            macro_rules! leave {
                ($value:expr) => {{
                    let value = $value;
                    let Some(frame) = frames.pop() else { break 'switch Exit::Ended(Outcome::Finished(value)) };
                    (pc, base) = (frame.pc as usize, frame.base as usize);
                    window = &mut stack[base..];
                    r!(frame.result).put(value);
                    if frame.switched {
                        instances.pop();
                        continue 'switch;
                    }
                }};
            }

            loop {
                let op = &code[pc];
                pc += 1;
                match *op {
                    Op::Move { to, from } => {
                        let value = r!(from).copy();
                        r!(to).put(value);
                    }
                    Op::Take { to, from } => {
                        let value = std::mem::take(&mut r!(from));
                        r!(to).put(value);
                    }
                    Op::Null { to } => r!(to).put(Value::Null),
                    Op::True { to } => r!(to).put(Value::True),
                    Op::False { to } => r!(to).put(Value::False),
                    Op::Int { to, value } => r!(to).put(Value::Int(value.into())),
                    Op::Literal { to, index } => r!(to).put(instance.script.literals[index as usize].clone()),

                    Op::NewCell { at } => {
                        slow::new_cell(&mut r!(at), machine);
                        audit_if_due!();
                    }
                    Op::GetCell { to, cell } => {
                        let value = slow::get_cell(&r!(cell));
                        r!(to).put(value);
                    }
                    Op::SetCell { cell, from } => slow::set_cell(&r!(cell), r!(from).copy(), machine),
                    Op::Captured { to, index } => {
                        let value = captured!(index).copy();
                        r!(to).put(value);
                    }
                    Op::GetCapturedCell { to, index } => {
                        let value = slow::get_cell(captured!(index));
                        r!(to).put(value);
                    }
                    Op::SetCapturedCell { index, from } => slow::set_cell(captured!(index), r!(from).copy(), machine),
                    Op::GetConst { to, index } => metered!(slow::get_const(&instance, index) => to),
                    Op::SetConst { index, from } => slow::set_const(&instance, index, r!(from).clone(), machine),
                    Op::GetAttribute { to, index } => {
                        r!(to).put(slow::get_attribute(&instance.script, index, machine, host))
                    }
                    Op::SetAttribute { index, from, initial } => {
                        metered!(slow::set_attribute(&instance.script, index, &r!(from), initial, machine, host))
                    }

                    Op::Add { to, a, b } => arithmetic!(to, int!(a), int!(b), i64::checked_add),
                    Op::Subtract { to, a, b } => arithmetic!(to, int!(a), int!(b), i64::checked_sub),
                    Op::Multiply { to, a, b } => arithmetic!(to, int!(a), int!(b), i64::checked_mul),
                    Op::Divide { to, a, b } => arithmetic!(to, int!(a), int!(b), i64::checked_div),
                    Op::Remainder { to, a, b } => arithmetic!(to, int!(a), int!(b), slow::remainder),
                    Op::AddInt { to, a, b } => arithmetic!(to, int!(a), b.into(), i64::checked_add),
                    Op::MultiplyInt { to, a, b } => arithmetic!(to, int!(a), b.into(), i64::checked_mul),
                    Op::DivideInt { to, a, b } => arithmetic!(to, int!(a), b.into(), i64::checked_div),
                    Op::RemainderInt { to, a, b } => arithmetic!(to, int!(a), b.into(), i64::checked_rem),

                    Op::Jump { by } => jump!(by),
                    Op::Loop { by, steps } => {
                        spend!(steps);
                        jump!(by);
                    }
                    Op::JumpIf { test, by } => match &r!(test) {
                        Value::True => jump!(by),
                        Value::False => {}
                        other => fail!(Fault::mismatch("a condition", "a bool", other)),
                    },
                    Op::JumpUnless { test, by } => match &r!(test) {
                        Value::False => jump!(by),
                        Value::True => {}
                        other => fail!(Fault::mismatch("a condition", "a bool", other)),
                    },
                    Op::JumpLess { a, b, by } => jump!(by, if int!(a) < int!(b)),
                    Op::JumpLessOrEqual { a, b, by } => jump!(by, if int!(a) <= int!(b)),
                    Op::JumpLessInt { a, b, by } => jump!(by, if int!(a) < b.into()),
                    Op::JumpGreaterInt { a, b, by } => jump!(by, if int!(a) > b.into()),
                    Op::JumpEqualInt { a, b, by } => jump!(by, if matches!(r!(a), Value::Int(a) if a == b.into())),
                    Op::JumpUnequalInt { a, b, by } => jump!(by, if !matches!(r!(a), Value::Int(a) if a == b.into())),
                    Op::JumpEqual { a, b, when, by } => match (&r!(a), &r!(b)) {
                        (Value::Int(a), Value::Int(b)) => jump!(by, if (a == b) == when),
                        (a, b) => {
                            machine.fuel.set(fuel);
                            let equal = machine.equal(a, b);
                            fuel = machine.fuel.get();
                            match equal {
                                Ok(equal) => jump!(by, if equal == when),
                                Err(fault) => fail!(fault),
                            }
                        }
                    },
                    Op::JumpEqualLiteral { a, when, index, by } => {
                        let (equal, steps) = slow::equals_literal(&r!(a), &instance.script.literals[index as usize]);
                        fuel -= steps as i64;
                        jump!(by, if equal == when);
                    }
                    Op::JumpRandom { among } => pc += host.random(u64::from(among) - 1) as usize,

                    Op::Walk { at } => {
                        if !matches!(r!(at), Value::List(_) | Value::Lazy(_) | Value::Null) {
                            fail!(Fault::mismatch("what a loop walks", "a list or an iterable", &r!(at)));
                        }
                        r!(at + walk::POSITION).put(Value::Int(0));
                        r!(at + walk::STAGE).put(Value::Int(0));
                    }
                    Op::Next { at, steps, by } => {
                        let Some([sequence, state @ ..]) = window[at as usize..].first_chunk_mut::<6>() else {
                            continue;
                        };
                        let advance = match (&*sequence, &mut *state) {
                            (Value::List(list), [Value::Int(position), _, element, ..]) => {
                                list.get(*position as usize).map_or(Advance::Finished, |next| {
                                    *position += 1;
                                    element.put(next.copy());
                                    Advance::Element
                                })
                            }
                            (Value::Lazy(lazy), state) => lazy.advance(state),
                            _ => Advance::Finished,
                        };
                        match advance {
                            Advance::Element => {
                                spend!(steps);
                                jump!(by);
                            }
                            Advance::Call => call_block!(at + walk::CALL, at + walk::CALL, 1, true),
                            Advance::Finished => sequence.put(Value::Null),
                            Advance::NotABool => {
                                fail!(Fault::mismatch("what `select`'s block gives", "a bool", &r!(at + walk::CALL)))
                            }
                        }
                    }
                    Op::WalkRange { at } => drop((int!(at), int!(at + 1))),
                    Op::NextInRange { at, steps, by } => {
                        if let Some([Value::Int(next), Value::Int(end), _, element]) =
                            window[at as usize..].first_chunk_mut()
                            && *next < *end
                        {
                            element.put(Value::Int(*next));
                            *next += 1;
                            spend!(steps);
                            jump!(by);
                        }
                    }

                    Op::CallDef { to, window: at, registers, entry } => {
                        pay_for_call!();
                        enter!(to, at, registers, entry, false, false);
                    }
                    Op::CallBlock { to, window: at, count } => call_block!(to, at, count, false),
                    Op::CallIfBlock { to, window: at } if matches!(r!(at), Value::Block(_)) => {
                        call_block!(to, at, 0, false)
                    }
                    Op::CallIfBlock { to, window: at } => {
                        let value = std::mem::take(&mut r!(at));
                        r!(to).put(value);
                    }
                    Op::CallBuiltin { to, first, count, builtin } => {
                        metered!(machine.call_builtin(builtin, &mut window[first as usize..][..count as usize], host) => to)
                    }
                    Op::SpreadBuiltin { builtin, fewest, most } => {
                        metered!(slow::spread(builtin, &r!(1), fewest, most, machine, host) => 0)
                    }
                    Op::Return { from } => leave!(std::mem::take(&mut r!(from))),
                    Op::ReturnBool { value } => leave!(Value::from(value)),
                    Op::Spend { steps } => {
                        spend!(steps);
                    }

                    Op::TryNth { to, a, b, skip } => {
                        if let (Value::List(list), Value::Int(index)) = (&r!(a), &r!(b)) {
                            let element = list.get(*index as usize).map_or(Value::Null, Value::copy);
                            r!(to).put(element);
                            jump!(skip);
                        }
                    }
                    Op::TryField { to, a, b, skip } => {
                        if let Some(value) = slow::try_field(&r!(a), &r!(b)) {
                            r!(to).put(value);
                            jump!(skip);
                        }
                    }
                    Op::TryLen { to, a, skip } => {
                        let length = match &r!(a) {
                            Value::List(list) => list.len(),
                            Value::Text(text) => text.len(),
                            _ => continue,
                        };
                        r!(to).put(Value::Int(length as i64));
                        jump!(skip);
                    }

                    Op::NewBlock { to, function } => {
                        let block = slow::new_block(&instance, function, window, machine);
                        r!(to).put(block);
                        audit_if_due!();
                    }
                    Op::NewList { to, first, count } => {
                        metered!(slow::new_list(&mut window[first as usize..][..count as usize], machine) => to)
                    }
                    Op::Append { list, value, free } => metered!(slow::append(window, list, value, free, machine)),
                    Op::AppendToCell { cell, list, value } => {
                        metered!(slow::append_to_cell(window, cell, list, value, machine))
                    }
                    Op::Interpolate { to, first, template } => {
                        let template = &instance.script.program.templates[template as usize];
                        metered!(machine.interpolate(template, &window[first as usize..], host) => to)
                    }

                    Op::Pause { pulses } => break 'switch Exit::Ended(Outcome::Paused(int!(pulses).max(1) as u64)),
                    Op::Decline => break 'switch Exit::Ended(Outcome::Declined),
                    Op::Halt => break 'switch Exit::Ended(Outcome::Stopped),
                    Op::Nuke => host.nuke(),
                    Op::Fail { message } => fail!(slow::failure(&instance.script.literals[message as usize])),
                    Op::Covered { line } => host.covered(instance.script.path(), line),
                }
            }
        };
        (self.pc, self.base) = (pc, base);
        machine.fuel.set(fuel);
        exit
    }
}
