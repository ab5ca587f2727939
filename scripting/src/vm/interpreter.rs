//! The dispatch loop. Whatever is long or rare lives in [`super::operations`], so that this stays in registers.
//!
//! The one indirect jump costs more than most ops. So a common op looks at the next, and runs it on the spot if it is
//! one that usually follows.

use super::execution::{Frame, Outcome, State, check_depth, grow};
use super::liveness::Calls;
use super::{Fault, Host, Machine, operations as slow, shortcuts};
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
        let State { stack, frames, instances, base, .. } = self;
        let mut pc = self.pc;
        let exit = 'switch: loop {
            let instance = instances[instances.len() - 1].clone();
            let code = &instance.script.program.code[..];
            let mut window = &mut stack[*base..];

            macro_rules! r {
                ($register:expr) => {
                    window[$register as usize]
                };
            }
            macro_rules! set {
                ($register:expr, $value:expr) => {{
                    let value = $value;
                    r!($register).put(value);
                }};
            }
            /// A call in a loop mostly finds its block still in place.
            macro_rules! copy {
                ($register:expr, $value:expr) => {
                    match $value {
                        &Value::Int(number) => r!($register).put_int(number),
                        value if value.is_same_block(&r!($register)) => {}
                        value => set!($register, value.copy()),
                    }
                };
            }
            macro_rules! fail {
                ($fault:expr) => {
                    break 'switch Exit::Fault($fault)
                };
            }
            /// Runs something that may fail or allocate.
            macro_rules! metered {
                ($work:expr $(=> $to:expr)?) => {{
                    match $work {
                        Ok(_value) => { $(set!($to, _value))? }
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
                    machine.fuel.set(machine.fuel.get() - $steps as i64);
                    if machine.fuel.get() < 0 {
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
                        // As a conditional move, the next op would wait for the test.
                        std::hint::black_box(());
                    }
                };
            }
            macro_rules! int {
                ($register:expr) => {
                    match &r!($register) {
                        Value::Int(number) => *number,
                        other => fail!(slow::not_an_int(other, &instance.script.program, pc)),
                    }
                };
            }
            macro_rules! arithmetic {
                ($to:expr, $a:expr, $b:expr, $checked:path) => {{
                    let (a, b) = ($a, $b);
                    match $checked(a, b) {
                        Some(result) => r!($to).put_int(result),
                        None => fail!(slow::arithmetic_fault(b)),
                    }
                }};
            }
            macro_rules! captured {
                ($index:expr) => {
                    match &r!(0) {
                        Value::Block(block) => &block.0.captures[$index as usize],
                        _ => &Value::Null,
                    }
                };
            }
            macro_rules! enter {
                ($to:expr, $window:expr, $registers:expr, $entry:expr, $switched:expr, $repeats:expr) => {{
                    frames.push(Frame {
                        pc: (pc - usize::from($repeats)) as u32,
                        base: *base as u32,
                        result: $to,
                        switched: $switched,
                        repeats: $repeats,
                    });
                    let start = *base + $window as usize;
                    (pc, *base) = ($entry as usize, start);
                    if start + $registers as usize > stack.len() {
                        grow(stack, start + $registers as usize, machine);
                        if machine.headroom.get() < -(machine.limits.memory_bytes as isize) {
                            pc += 1;
                            fail!(slow::stack_too_large(machine));
                        }
                    }
                }};
            }
            macro_rules! unshare {
                ($at:expr, $free:expr, $holders:expr) => {
                    if r!($at).is_costly_to_copy($holders) {
                        Calls { stack, frames, instances, base: *base, pc }.unshare($at, $free, $holders, machine);
                        window = &mut stack[*base..];
                    }
                };
            }
            macro_rules! pay_for_call {
                () => {
                    spend!(1);
                    if frames.len() >= machine.limits.call_depth
                        && let Err(fault) = check_depth(frames, instances, machine)
                    {
                        fail!(fault);
                    }
                };
            }
            macro_rules! call_block {
                ($to:expr, $window:expr, $count:expr, $repeats:expr) => {{
                    pay_for_call!();
                    let Value::Block(block) = &r!($window) else { fail!(slow::not_a_block(&r!($window))) };
                    let (shape, at_home) = (&block.0.shape, Rc::ptr_eq(&block.0.instance, &instance));
                    if at_home && !shape.has_rest && $count >= shape.parameters {
                        let (registers, entry) = (shape.registers, shape.entry);
                        enter!($to, $window, registers, entry, false, $repeats);
                        window = &mut stack[*base..];
                    } else {
                        let (shape, home) = (*shape, block.0.instance.clone());
                        if let Err(fault) = slow::fit_arguments(stack, *base + $window as usize, $count, shape, machine)
                        {
                            fail!(fault);
                        }
                        instances.push(home);
                        enter!($to, $window, shape.registers, shape.entry, true, $repeats);
                        continue 'switch;
                    }
                }};
            }
            macro_rules! leave {
                ($value:expr) => {{
                    let value = $value;
                    let Some(frame) = frames.pop() else { break 'switch Exit::Ended(Outcome::Finished(value)) };
                    (pc, *base) = (frame.pc as usize, frame.base as usize);
                    window = &mut stack[*base..];
                    set!(frame.result, value);
                    if frame.switched {
                        instances.pop();
                        continue 'switch;
                    }
                }};
            }
            /// The ops that are also run straight after others.
            macro_rules! run {
                (Move $to:ident $from:ident) => {
                    copy!($to, &r!($from))
                };
                (Add $to:ident $a:ident $b:ident) => {
                    arithmetic!($to, int!($a), int!($b), i64::checked_add)
                };
                (AddInt $to:ident $a:ident $b:ident) => {
                    arithmetic!($to, int!($a), $b.into(), i64::checked_add)
                };
                (SetCapturedCell $index:ident $from:ident) => {
                    slow::set_cell(captured!($index), &r!($from), machine)
                };
                (GetCapturedCell $to:ident $index:ident) => {
                    set!($to, slow::get_cell(captured!($index)))
                };
                (ReturnNull) => {
                    leave!(Value::Null)
                };
                (Captured $to:ident $index:ident) => {
                    copy!($to, captured!($index))
                };
                (JumpEqualInt $a:ident $b:ident $when:ident $by:ident) => {
                    jump!($by, if matches!(r!($a), Value::Int(a) if a == $b.into()) == $when)
                };
                (Loop $by:ident $steps:ident) => {{
                    spend!($steps);
                    jump!($by);
                }};
                (NextInRange $at:ident $steps:ident $by:ident) => {{
                    let at = $at as usize;
                    if let Value::Int(end) = r!(at + 1)
                        && let Value::Int(next) = &mut r!(at)
                        && *next < end
                    {
                        let element = *next;
                        *next += 1;
                        r!(at + walk::ELEMENT as usize).put_int(element);
                        spend!($steps);
                        jump!($by);
                    }
                }};
                (CallDef $to:ident $window:ident $registers:ident $entry:ident) => {{
                    pay_for_call!();
                    enter!($to, $window, $registers, $entry, false, false);
                    window = &mut stack[*base..];
                }};
                (CallBlock $to:ident $window:ident $count:ident $from:ident) => {{
                    run!(Move $window $from);
                    call_block!($to, $window, $count, false)
                }};
                (TryNth $to:ident $operands:ident) => {
                    if let (Value::List(list), Value::Int(index)) = (&r!($operands.at[0]), &r!($operands.at[1])) {
                        pc += 1;
                        match list.get(*index as usize).unwrap_or(&Value::Null) {
                            Value::List(row) => {
                                let row = row.clone();
                                r!($to).put_list(row);
                            }
                            element => copy!($to, element),
                        }
                    } else {
                        shortcuts::prepare_call($operands, &code[pc], window, &[]);
                    }
                };
                (Multiply $to:ident $a:ident $b:ident) => {
                    arithmetic!($to, int!($a), int!($b), i64::checked_mul)
                };
                (Return $from:ident) => {
                    leave!(std::mem::take(&mut r!($from)))
                };
            }
            /// Runs the next op if it is one of these.
            macro_rules! then {
                ($($name:ident { $($field:ident),* })|+) => {
                    $(if let Op::$name { $($field),* } = code[pc] {
                        pc += 1;
                        run!($name $($field)*);
                    } else)+ {}
                };
            }

            loop {
                let op = &code[pc];
                pc += 1;
                match *op {
                    Op::Move { to, from } => {
                        run!(Move to from);
                        then!(Move { to, from });
                        then!(CallDef { to, window, registers, entry } | CallBlock { to, window, count, from });
                    }
                    Op::Take { to, from } => set!(to, std::mem::take(&mut r!(from))),
                    Op::Null { to } => set!(to, Value::Null),
                    Op::True { to } => set!(to, Value::True),
                    Op::False { to } => set!(to, Value::False),
                    Op::Int { to, value } => r!(to).put_int(value.into()),
                    Op::Literal { to, index } => set!(to, instance.script.literals[index as usize].copy()),

                    Op::NewCell { at } => {
                        slow::new_cell(&mut r!(at), machine);
                        audit_if_due!();
                    }
                    Op::GetCell { to, cell } => set!(to, slow::get_cell(&r!(cell))),
                    Op::SetCell { cell, from } => slow::set_cell(&r!(cell), &r!(from), machine),
                    Op::Captured { to, index } => {
                        run!(Captured to index);
                        then!(Add { to, a, b } | Move { to, from });
                        then!(Return { from });
                    }
                    Op::GetCapturedCell { to, index } => {
                        run!(GetCapturedCell to index);
                        then!(Captured { to, index });
                        then!(Add { to, a, b } | AddInt { to, a, b });
                        then!(SetCapturedCell { index, from });
                        then!(GetCapturedCell { to, index });
                        then!(Return { from } | ReturnNull {});
                    }
                    Op::SetCapturedCell { index, from } => run!(SetCapturedCell index from),
                    Op::GetConst { to, index } => match instance.get_const(index) {
                        Some(value) => set!(to, value),
                        None => fail!(slow::unset_const(&instance, index)),
                    },
                    Op::SetConst { index, from } => slow::set_const(&instance, index, r!(from).clone(), machine),
                    Op::GetAttribute { to, index } => {
                        set!(to, slow::get_attribute(&instance.script, index, machine, host))
                    }
                    Op::SetAttribute { index, from, initial } => {
                        metered!(slow::set_attribute(&instance.script, index, &r!(from), initial, machine, host))
                    }

                    Op::Add { to, a, b } => {
                        run!(Add to a b);
                        then!(NextInRange { at, steps, by } | Return { from } | SetCapturedCell { index, from });
                    }
                    Op::Subtract { to, a, b } => arithmetic!(to, int!(a), int!(b), i64::checked_sub),
                    Op::Multiply { to, a, b } => {
                        run!(Multiply to a b);
                        then!(Add { to, a, b });
                        then!(NextInRange { at, steps, by });
                    }
                    Op::Divide { to, a, b } => arithmetic!(to, int!(a), int!(b), i64::checked_div),
                    Op::Remainder { to, a, b } => {
                        arithmetic!(to, int!(a), int!(b), slow::remainder);
                        then!(JumpEqualInt { a, b, when, by });
                    }
                    Op::AddInt { to, a, b } => {
                        run!(AddInt to a b);
                        then!(
                            CallDef { to, window, registers, entry }
                                | NextInRange { at, steps, by }
                                | Loop { by, steps }
                        );
                    }
                    Op::MultiplyInt { to, a, b } => {
                        arithmetic!(to, int!(a), b.into(), i64::checked_mul);
                        then!(AddInt { to, a, b } | Add { to, a, b } | Return { from });
                    }
                    Op::DivideInt { to, a, b } => arithmetic!(to, int!(a), b.into(), i64::checked_div),
                    Op::RemainderInt { to, a, b } => {
                        arithmetic!(to, int!(a), b.into(), i64::checked_rem);
                        then!(JumpEqualInt { a, b, when, by });
                    }

                    Op::Jump { by } => {
                        jump!(by);
                        then!(NextInRange { at, steps, by } | Loop { by, steps });
                    }
                    Op::Loop { by, steps } => run!(Loop by steps),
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
                    Op::JumpGreaterInt { a, b, by } => {
                        jump!(by, if int!(a) > b.into());
                        then!(Return { from });
                    }
                    Op::JumpEqualInt { a, b, when, by } => run!(JumpEqualInt a b when by),
                    Op::JumpEqual { a, b, when, by } => match (&r!(a), &r!(b)) {
                        (Value::Int(a), Value::Int(b)) => jump!(by, if (a == b) == when),
                        (a, b) => match machine.equal(a, b) {
                            Ok(equal) => jump!(by, if equal == when),
                            Err(fault) => fail!(fault),
                        },
                    },
                    Op::JumpEqualLiteral { a, when, index, by } => {
                        let literal = &instance.script.literals[index as usize];
                        jump!(by, if slow::equals_literal(&r!(a), literal, machine) == when);
                    }
                    Op::JumpRandom { among } => {
                        let last = u64::from(among) - 1;
                        pc += host.random(last).min(last) as usize;
                    }

                    Op::Walk { at } => {
                        if !matches!(r!(at), Value::List(_) | Value::Lazy(_) | Value::Null) {
                            fail!(Fault::mismatch("what a loop walks", "a list or an iterable", &r!(at)));
                        }
                        r!(at + walk::POSITION).put_int(0);
                        r!(at + walk::STAGE).put_int(0);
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
                                run!(Loop by steps);
                                then!(Add { to, a, b } | Move { to, from });
                            }
                            Advance::Call => call_block!(at + walk::CALL, at + walk::CALL, 1, true),
                            Advance::Finished => sequence.put(Value::Null),
                            Advance::NotABool => {
                                fail!(Fault::mismatch("what `select`'s block gives", "a bool", &r!(at + walk::CALL)))
                            }
                        }
                    }
                    Op::WalkRange { at } => drop((int!(at), int!(at + 1))),
                    Op::NextInRange { at, steps, by } => run!(NextInRange at steps by),

                    Op::CallDef { to, window, registers, entry } => run!(CallDef to window registers entry),
                    Op::CallBlock { to, window: at, count, from } => run!(CallBlock to at count from),
                    Op::CallIfBlock { to, window: at } if matches!(r!(at), Value::Block(_)) => {
                        call_block!(to, at, 0, false)
                    }
                    Op::CallIfBlock { to, window: at } => set!(to, std::mem::take(&mut r!(at))),
                    Op::CallBuiltin { to, first, count, builtin } => {
                        metered!(machine.call_builtin(builtin, &mut window[first as usize..][..count as usize], host) => to)
                    }
                    Op::SpreadBuiltin { builtin, fewest, most } => {
                        metered!(slow::spread(builtin, &r!(1), fewest, most, machine, host) => 0)
                    }
                    Op::Return { from } => run!(Return from),
                    Op::ReturnNull => run!(ReturnNull),
                    Op::ReturnBool { value } => leave!(Value::from(value)),
                    Op::Spend { steps } => {
                        spend!(steps);
                    }

                    Op::Try { to, builtin, operands } => {
                        match shortcuts::try_quickly(builtin, operands, window, &instance.script.literals, machine) {
                            Some(value) => {
                                pc += 1;
                                set!(to, value);
                                audit_if_due!();
                            }
                            None => shortcuts::prepare_call(operands, &code[pc], window, &instance.script.literals),
                        }
                    }
                    Op::TryNth { to, operands } => {
                        run!(TryNth to operands);
                        then!(TryNth { to, operands });
                        then!(TryNth { to, operands });
                        then!(Multiply { to, a, b });
                        then!(Add { to, a, b });
                        then!(NextInRange { at, steps, by });
                    }
                    Op::TryField { to, operands } => {
                        let literals = &instance.script.literals;
                        if let Some(value) = shortcuts::try_field(operands, window, literals) {
                            pc += 1;
                            copy!(to, value);
                            then!(Add { to, a, b });
                        } else {
                            shortcuts::prepare_call(operands, &code[pc], window, literals);
                        }
                    }
                    Op::TryWith { free, operands } => {
                        if shortcuts::try_with(operands, free, window, &instance.script.literals, machine) {
                            pc += 1;
                            audit_if_due!();
                            then!(NextInRange { at, steps, by });
                        } else {
                            unshare!(operands.at[0], free, 1);
                            shortcuts::prepare_call(operands, &code[pc], window, &instance.script.literals);
                            set!(operands.at[0], Value::Null);
                        }
                    }
                    Op::TryExtend { text, first, template } => {
                        let template = &instance.script.program.templates[template as usize];
                        unshare!(text, first + template.len() as u16 - 1, 1);
                        if shortcuts::try_extend(text, first, template, window, machine, host) {
                            pc += 1;
                            audit_if_due!();
                        } else {
                            run!(Move first text);
                        }
                    }
                    Op::TryInCell { cell, first, free } => {
                        unshare!(first, free, 2);
                        if shortcuts::try_in_cell(cell, first, &code[pc], window, &instance.script, machine, host) {
                            pc += 2;
                            audit_if_due!();
                        }
                    }

                    Op::NewBlock { to, function } => {
                        set!(to, slow::new_block(&instance, function, window, machine));
                        audit_if_due!();
                    }
                    Op::NewList { to, first, count } => {
                        metered!(slow::new_list(&mut window[first as usize..][..count as usize], machine) => to)
                    }
                    Op::Append { list, value, free } => {
                        unshare!(list, free, 1);
                        metered!(slow::append(window, list, value, free, machine));
                        then!(NextInRange { at, steps, by });
                    }
                    Op::Unshare { at, free } => unshare!(at, free, 1),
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
        self.pc = pc;
        exit
    }
}
