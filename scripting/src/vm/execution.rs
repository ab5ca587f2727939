//! One run of a handler: its registers and calls, and all that happens between stretches of ops.

use super::interpreter::Exit;
use super::{Fault, Host, Limits, Machine, Place, RunError, Trouble, memory, price};
use crate::bytecode::{Op, Register, Shape};
use crate::script::Instance;
use crate::value::Value;
use std::rc::Rc;

/// Get one from a [`Machine`], run it until it gives anything but `Paused`, and hand it back to [`Machine::finish`].
pub struct Execution(pub(crate) Box<State>);

#[derive(Debug)]
#[non_exhaustive]
pub enum Outcome {
    Finished(Value),
    /// A guard turned the event away.
    Declined,
    /// Run it again after this many pulses.
    Paused(u64),
    /// It halted, or used a stale reference.
    Stopped,
    Failed(Box<RunError>),
}

#[derive(Default)]
pub(crate) struct State {
    /// Registers are not cleared when a call returns: what lies above the running call's window is dead.
    pub stack: Vec<Value>,
    pub frames: Vec<Frame>,
    /// The last is the one whose code runs. A call into another pushes it.
    pub instances: Vec<Rc<Instance>>,
    pub pc: usize,
    pub base: usize,
    /// The op before `pc` is still to run. So that op always tells which function the execution is in.
    repeats: bool,
    headroom: isize,
    /// The headroom that it began with, or `None` once it has been audited.
    granted: Option<isize>,
}

/// How to go on when a call returns.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub pc: u32,
    pub base: u32,
    pub result: Register,
    /// The call pushed an instance.
    pub switched: bool,
    /// `pc` is the op that made the call, which runs again, and not the one after it.
    pub repeats: bool,
}

impl Execution {
    pub fn run(&mut self, machine: &Machine, host: &mut dyn Host) -> Outcome {
        let state = &mut *self.0;
        let outer_headroom = machine.headroom.replace(state.headroom);
        state.pc -= usize::from(std::mem::take(&mut state.repeats));
        let outcome = loop {
            let handled = match state.interpret(machine, host) {
                Exit::Ended(outcome) => Ok(Some(outcome)),
                Exit::Audit => state.audit(machine).map(|()| None),
                Exit::Fault(fault) => state.recover(fault, machine),
            };
            match handled {
                Ok(None) => {}
                Ok(Some(outcome)) => break outcome,
                Err(fault) => break state.fail(fault, machine),
            }
        };
        state.headroom = machine.headroom.replace(outer_headroom);
        outcome
    }

    /// Where it last was, in a script's own code.
    pub fn place(&self, machine: &Machine) -> Option<Place> {
        self.0.trace(machine).next()
    }

    /// Roughly how many bytes it has allocated, counted up to the memory limit.
    #[inline]
    pub fn allocated(&self, machine: &Machine) -> usize {
        self.0.granted.map_or(machine.limits.memory_bytes, |granted| (granted - self.0.headroom).max(0) as usize)
    }

    /// The bytes that it holds now. This walks its values, and pays for that.
    pub fn memory(&mut self, machine: &Machine) -> usize {
        self.0.measure(machine)
    }
}

impl State {
    #[inline]
    pub fn begin(&mut self, instance: &Rc<Instance>, shape: Shape, limits: &Limits) {
        self.stack.resize_with(shape.registers.into(), || Value::Null);
        self.instances.push(instance.clone());
        (self.pc, self.base, self.repeats) = (shape.entry as usize + 1, 0, true);
        self.headroom = limits.memory_bytes as isize - instance.script.unaudited.get();
        self.granted = Some(self.headroom);
    }

    /// Calls a function of the same script before the first op. Its result goes to the unused register 0.
    pub fn run_first(&mut self, shape: Shape, window: u16) {
        self.frames.push(Frame { pc: self.pc as u32 - 1, base: 0, result: 0, switched: false, repeats: true });
        (self.pc, self.base) = (shape.entry as usize + 1, window.into());
        self.stack.resize_with(self.base + shape.registers as usize, || Value::Null);
    }

    /// Lets go of every value. Returns whether the buffers are small enough to keep.
    #[inline]
    pub fn clear(&mut self) -> bool {
        self.stack.iter_mut().for_each(|register| register.put(Value::Null));
        while let Some(null) = self.stack.pop() {
            std::mem::forget(null);
        }
        self.frames.clear();
        self.instances.clear();
        self.stack.capacity() <= 256
    }

    /// Passes its count on to its script's next execution, and gives roughly how many bytes it has allocated.
    #[inline]
    pub fn close_account(&self, limits: &Limits) -> usize {
        let limit = limits.memory_bytes as isize;
        self.instances[0].script.unaudited.set((limit - self.headroom).clamp(0, limit));
        self.granted.map_or(limit, |granted| (granted - self.headroom).max(0)) as usize
    }

    fn instance(&self) -> &Rc<Instance> {
        &self.instances[self.instances.len() - 1]
    }

    /// The end of the running call's window.
    fn top(&self) -> usize {
        self.base + self.instance().script.program.function_at(self.pc.saturating_sub(1)).shape.registers as usize
    }

    fn measure(&mut self, machine: &Machine) -> usize {
        let top = self.top();
        self.stack[top..].fill(Value::Null);
        let consts = self.instances[0].consts.borrow();
        let (bytes, visited) = memory::measure(self.stack.iter().chain(consts.iter().flatten()));
        machine.owe(visited / price::ELEMENTS_MEASURED);
        bytes
    }

    /// Allocations are only counted, and never taken off. When the count could have reached the limit, this finds out
    /// what is really held.
    #[cold]
    fn audit(&mut self, machine: &Machine) -> Result<(), Fault> {
        let (limit, held) = (machine.limits.memory_bytes, self.measure(machine));
        let visited = machine.cycles.borrow_mut().free_young();
        machine.owe(visited / price::NODES_TRACED);
        machine.check_steps()?;
        self.granted = None;
        if held > limit {
            memory::empty_hoards(&self.stack, limit);
            return Err(Fault::limit(
                "memory_bytes",
                format!("this execution holds more than {limit} bytes of memory"),
            ));
        }
        machine.headroom.set((limit - held).max(limit / 32) as isize);
        Ok(())
    }

    /// Deals with a fault that is no error. `None` means go on.
    fn recover(&mut self, fault: Fault, machine: &Machine) -> Result<Option<Outcome>, Fault> {
        match *fault.0 {
            Trouble::Error { .. } => Err(fault),
            Trouble::Stop => Ok(Some(Outcome::Stopped)),
            Trouble::RetryAfter(pulses) => {
                self.repeats = true;
                Ok(Some(Outcome::Paused(pulses.max(1))))
            }
            Trouble::Unsettled { argument, deep } => self.detour(argument, deep, machine).map(|()| None),
        }
    }

    /// Calls the prelude for the op that just met a lazy iterable: either to do the built-in's whole job, or to work
    /// out one argument so that the op can run again.
    fn detour(&mut self, argument: usize, deep: bool, machine: &Machine) -> Result<(), Fault> {
        let whole_job = |builtin: u16| machine.lazy.get(builtin as usize).copied().flatten().filter(|_| !deep);
        let first = match self.instance().script.program.code[self.pc - 1] {
            Op::CallBuiltin { to, first, count, builtin } => match whole_job(builtin) {
                Some(shape) => {
                    let args = self.stack[self.base + first as usize..][..count as usize].to_vec();
                    return self.call_prelude(shape, args, to, false, machine);
                }
                None => first,
            },
            Op::SpreadBuiltin { builtin, most, .. } => {
                let Value::List(args) = &self.stack[self.base + 1] else { return Err(Fault::stop()) };
                return match whole_job(builtin) {
                    Some(shape) => {
                        self.call_prelude(shape, args[..args.len().min(most.into())].to_vec(), 0, false, machine)
                    }
                    None => self.call_prelude(machine.settle, vec![Value::List(args.clone())], 1, true, machine),
                };
            }
            Op::Interpolate { first, .. } | Op::SetAttribute { from: first, .. } => first,
            Op::Append { list, .. } => list,
            _ => return Err(Fault::stop()),
        };
        let (register, shape) = (first + argument as Register, if deep { machine.settle } else { machine.collect });
        self.call_prelude(shape, vec![self.stack[self.base + register as usize].clone()], register, true, machine)
    }

    fn call_prelude(
        &mut self,
        shape: Shape,
        mut args: Vec<Value>,
        result: Register,
        repeats: bool,
        machine: &Machine,
    ) -> Result<(), Fault> {
        machine.spend(1)?;
        check_depth(&self.frames, &self.instances, machine)?;
        if shape.has_rest {
            let rest = args.split_off(shape.parameters.into());
            args.push(Value::List(crate::List::new(rest)));
        }
        let window = self.top();
        let pc = (self.pc - usize::from(repeats)) as u32;
        self.frames.push(Frame { pc, base: self.base as u32, result, switched: true, repeats });
        self.instances.push(machine.prelude.clone());
        grow(&mut self.stack, window + shape.registers as usize, machine);
        for (register, value) in self.stack[window + 1..].iter_mut().zip(args) {
            *register = value;
        }
        (self.pc, self.base) = (shape.entry as usize, window);
        Ok(())
    }

    #[cold]
    fn fail(&self, fault: Fault, machine: &Machine) -> Outcome {
        let Trouble::Error { message, help, limit } = *fault.0 else { return Outcome::Stopped };
        Outcome::Failed(Box::new(RunError { message, help, limit, trace: self.trace(machine).collect() }))
    }

    /// The calls under way, innermost first, without the prelude's.
    fn trace(&self, machine: &Machine) -> impl Iterator<Item = Place> {
        let mut instance = self.instances.len();
        let callers =
            self.frames.iter().rev().map(|frame| (frame.switched, (frame.pc - u32::from(!frame.repeats)) as usize));
        std::iter::once((true, self.pc.saturating_sub(1))).chain(callers).filter_map(move |(switched, pc)| {
            instance = instance.checked_sub(usize::from(switched))?;
            let program =
                &self.instances.get(instance).filter(|found| !Rc::ptr_eq(found, &machine.prelude))?.script.program;
            let name = program.function_at(pc).name.as_str();
            let within = if name.is_empty() { "a block" } else { name }.into();
            Some(Place { source: program.source.clone(), span: program.spans[pc], within })
        })
    }
}

#[cold]
pub(super) fn grow(stack: &mut Vec<Value>, length: usize, machine: &Machine) {
    if length > stack.len() {
        machine.allocate((length - stack.len()) * size_of::<Value>());
        stack.resize_with(length, || Value::Null);
    }
}

/// Whether there is room for one more call. A detour through the prelude is no call of the script's.
#[cold]
pub(super) fn check_depth(frames: &[Frame], instances: &[Rc<Instance>], machine: &Machine) -> Result<(), Fault> {
    let most = machine.limits.call_depth;
    if frames.len() < most {
        return Ok(());
    }
    machine.owe(instances.len() / price::ELEMENTS_MEASURED);
    let detours = instances[1..].iter().filter(|found| Rc::ptr_eq(found, &machine.prelude)).count();
    if frames.len() - detours < most {
        return Ok(());
    }
    Err(Fault::limit("call_depth", format!("calls go more than {most} deep")))
}
