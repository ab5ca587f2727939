//! Which registers will be read again.
//!
//! A list, a record or a string grows in place if nothing else holds it. Often the only other holder is a local that
//! is done with, or the argument of a call that has returned. Before a large value is copied, those are let go of.

use super::Machine;
use super::execution::Frame;
use super::operations::forget_dead_copies;
use crate::bytecode::{Capture, Op, Operands, Program, Register, walk};
use crate::script::Instance;
use crate::value::Value;
use std::rc::Rc;

/// A bit for each of a call's first registers. The others always count as live.
pub type Live = u128;

/// How many callers are searched.
const CALLERS: usize = 3;
/// Each nested loop may take a pass. A function that needs more keeps all its registers.
const MOST_PASSES: usize = 12;

/// The calls under way. `pc` is just past the op that is running.
pub(super) struct Calls<'a> {
    pub stack: &'a mut [Value],
    pub frames: &'a [Frame],
    pub instances: &'a [Rc<Instance>],
    pub base: usize,
    pub pc: usize,
}

impl Calls<'_> {
    /// Empties dead registers, nearest first, until `at` has no more than `holders`. Those from `free` up are dead.
    #[inline(never)]
    pub fn unshare(self, at: Register, free: Register, holders: usize, machine: &Machine) {
        let Calls { stack, frames, mut instances, base, pc } = self;
        forget_dead_copies(&mut stack[base..], free, machine);
        let (at, mut callers) = (base + at as usize, frames.iter().rev().take(CALLERS));
        let (mut window, mut pc, mut overwritten) = (base..base + free as usize, pc - 1, 0);
        while stack[at].is_costly_to_copy(holders) {
            let script = &instances[instances.len() - 1].script;
            let live = script.liveness.get_or_init(|| analyse(&script.program))[pc] & !overwritten | 1;
            for (index, register) in stack[window.clone()].iter_mut().take(Live::BITS as usize).enumerate() {
                if live >> index & 1 == 0 && register.is_counted() {
                    register.put(Value::Null);
                }
            }
            machine.owe(window.len().min(Live::BITS as usize) / 64);
            let Some(frame) = callers.next() else { return };
            instances = &instances[..instances.len() - usize::from(frame.switched)];
            (window, pc) = (frame.base as usize..window.start, frame.pc as usize);
            overwritten = if frame.repeats { 0 } else { one(frame.result) };
        }
    }
}

/// What is live before each op.
fn analyse(program: &Program) -> Box<[Live]> {
    let mut live = vec![0; program.code.len()];
    let starts = program.functions.iter().map(|function| function.shape.entry as usize);
    for (start, end) in starts.clone().zip(starts.skip(1).chain([program.code.len()])) {
        let is_settled = (0..MOST_PASSES).any(|_| {
            (start..end).rev().fold(true, |is_same, pc| {
                let now = before(program, pc, &live);
                is_same & (std::mem::replace(&mut live[pc], now) == now)
            })
        });
        if !is_settled {
            live[start..end].fill(Live::MAX);
        }
    }
    live.into()
}

fn before(program: &Program, pc: usize, live: &[Live]) -> Live {
    let after = |by: i32| live.get((pc + 1).wrapping_add_signed(by as isize)).copied().unwrap_or(0);
    let sets = |to: Register| after(0) & !one(to);
    let values_of = |template: u32| program.templates[template as usize].len() - 1;
    match program.code[pc] {
        Op::Null { to }
        | Op::True { to }
        | Op::False { to }
        | Op::Int { to, .. }
        | Op::Literal { to, .. }
        | Op::Captured { to, .. }
        | Op::GetCapturedCell { to, .. }
        | Op::GetConst { to, .. }
        | Op::GetAttribute { to, .. } => sets(to),
        Op::Move { to, from: a }
        | Op::Take { to, from: a }
        | Op::GetCell { to, cell: a }
        | Op::AddInt { to, a, .. }
        | Op::MultiplyInt { to, a, .. }
        | Op::DivideInt { to, a, .. }
        | Op::RemainderInt { to, a, .. }
        | Op::CallIfBlock { to, window: a } => sets(to) | one(a),
        Op::Add { to, a, b }
        | Op::Subtract { to, a, b }
        | Op::Multiply { to, a, b }
        | Op::Divide { to, a, b }
        | Op::Remainder { to, a, b } => sets(to) | one(a) | one(b),
        Op::NewCell { at: a }
        | Op::SetCapturedCell { from: a, .. }
        | Op::SetConst { from: a, .. }
        | Op::SetAttribute { from: a, .. }
        | Op::Walk { at: a }
        | Op::Unshare { at: a, .. }
        | Op::TryInCell { cell: a, .. }
        | Op::Pause { pulses: a } => after(0) | one(a),
        Op::SetCell { cell: a, from: b } | Op::Append { list: a, value: b, .. } => after(0) | one(a) | one(b),
        Op::SpreadBuiltin { .. } => after(0) | one(1),
        Op::WalkRange { at } => after(0) | row(at, 2),
        Op::Spend { .. } | Op::Nuke | Op::Covered { .. } => after(0),

        Op::Jump { by } | Op::Loop { by, .. } => after(by),
        Op::JumpIf { test: a, by }
        | Op::JumpUnless { test: a, by }
        | Op::JumpLessInt { a, by, .. }
        | Op::JumpGreaterInt { a, by, .. }
        | Op::JumpEqualInt { a, by, .. }
        | Op::JumpEqualLiteral { a, by, .. } => after(0) | after(by) | one(a),
        Op::JumpLess { a, b, by } | Op::JumpLessOrEqual { a, b, by } | Op::JumpEqual { a, b, by, .. } => {
            after(0) | after(by) | one(a) | one(b)
        }
        Op::JumpRandom { among } => (0..among as i32).fold(0, |all, by| all | after(by)),
        Op::Next { at, by, .. } => after(0) | after(by) | row(at, walk::SIZE.into()),
        Op::NextInRange { at, by, .. } => after(0) | after(by) & !one(at + walk::ELEMENT) | row(at, 2),
        Op::Return { from } => one(from),
        Op::ReturnNull | Op::ReturnBool { .. } | Op::Decline | Op::Halt | Op::Fail { .. } => 0,

        Op::CallDef { to, window, entry, .. } => {
            sets(to) | row(window + 1, program.function_at(entry as usize).shape.parameters.into())
        }
        Op::CallBlock { to, window, count, from } => sets(to) | one(from) | row(window + 1, count.into()),
        Op::CallBuiltin { to, first, count, .. } | Op::NewList { to, first, count } => {
            sets(to) | row(first, count.into())
        }
        Op::Interpolate { to, first, template } => sets(to) | row(first, values_of(template)),
        Op::NewBlock { to, function } => {
            program.functions[function as usize].captures.iter().fold(sets(to), |all, capture| match *capture {
                Capture::Register(register) => all | one(register),
                Capture::Captured(_) => all,
            })
        }

        // An attempt that fails fills in the arguments of the op after it, so only its own count.
        Op::Try { to, operands, .. } | Op::TryNth { to, operands } | Op::TryField { to, operands } => {
            after(1) & !one(to) | registers_of(operands)
        }
        Op::TryWith { operands, .. } => after(1) | registers_of(operands),
        Op::TryExtend { text, first, template } => after(1) | one(text) | row(first + 1, values_of(template) - 1),
    }
}

fn one(register: Register) -> Live {
    row(register, 1)
}

fn row(first: Register, count: usize) -> Live {
    (!Live::MAX.unbounded_shl(count as u32)).unbounded_shl(first.into())
}

fn registers_of(operands: Operands) -> Live {
    let positions = (0..operands.count()).filter(|&position| !operands.is_literal(position));
    positions.fold(0, |all, position| all | one(operands.at[position]))
}
