//! What all executions share: the limits, the step budget and the prelude.

use super::cycles::Cycles;
use super::execution::Execution;
use super::{Fault, Host};
use crate::bytecode::{Handler, Lifetime, Program, Shape};
use crate::compile::{Options, compile};
use crate::dialect::Dialect;
use crate::script::{Instance, Script};
use crate::source::Source;
use crate::stdlib::{self, Function, Quick};
use crate::value::{Text, TextBuilder, Value};
use compact_str::CompactString;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    pub steps: u64,
    pub call_depth: usize,
    pub string_bytes: usize,
    pub list_elements: usize,
    pub memory_bytes: usize,
    pub source_bytes: usize,
    pub nesting: usize,
}

/// How much work one step pays for.
pub(crate) mod price {
    pub const BYTES_COPIED: usize = 256;
    pub const BYTES_SCANNED: usize = 32;
    pub const ELEMENTS_COPIED: usize = 8;
    pub const ELEMENTS_MEASURED: usize = 16;
    pub const NODES_TRACED: usize = 2;
    /// Outside ASCII, where each needs a search of the case tables.
    pub const LETTERS_RECASED: usize = 4;
}

pub struct Machine {
    pub(crate) limits: Limits,
    pub(crate) dialect: &'static Dialect,
    pub(crate) standard: Box<[Function]>,
    pub(crate) quick: Box<[Quick; 256]>,
    /// For each standard built-in, the prelude's def that does its job on a lazy iterable.
    pub(crate) lazy: Box<[Option<Shape>]>,
    pub(crate) collect: Shape,
    pub(crate) settle: Shape,
    /// Each ASCII character as a string.
    pub(crate) letters: Box<[Text]>,
    /// Steps left. Executions that set each other off share them.
    pub(crate) fuel: Cell<i64>,
    /// How many more bytes the running execution may allocate before what it holds is measured.
    pub(crate) headroom: Cell<isize>,
    pub(crate) pulse: Cell<u64>,
    pub(crate) cycles: RefCell<Cycles>,
    pub(crate) prelude: Rc<Instance>,
    pub(crate) scratch: RefCell<TextBuilder>,
    /// What the inputs at a prompt have declared.
    pub(crate) kept: RefCell<FxHashMap<CompactString, (Option<Lifetime>, Value)>>,
    spare: RefCell<Vec<Execution>>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            steps: 1_000_000,
            call_depth: 1000,
            string_bytes: 1 << 20,
            list_elements: 100_000,
            memory_bytes: 16 << 20,
            source_bytes: 1 << 20,
            nesting: 200,
        }
    }
}

impl Machine {
    pub fn new(dialect: &'static Dialect, limits: Limits) -> Machine {
        let options = Options { prelude: true, ..Options::default() };
        let prelude = compile(&Source::new("prelude", stdlib::PRELUDE), dialect, &Limits::default(), &options);
        let prelude = prelude.program.expect("the prelude is part of the program");
        let standard = || stdlib::all().iter().map(|(_, builtin)| builtin);
        let quick = |number| standard().nth(number).and_then(|builtin| builtin.quick).unwrap_or(|_, _| None);
        let machine = Machine {
            limits,
            dialect,
            standard: standard().map(|builtin| builtin.function).collect(),
            quick: Box::new(std::array::from_fn(quick)),
            lazy: standard().map(|builtin| def(&prelude, &format!("lazy_{}", builtin.signature.name()))).collect(),
            collect: def(&prelude, "collect").expect("the prelude has it"),
            settle: def(&prelude, "settle").expect("the prelude has it"),
            letters: (0..128u8).map(|byte| Text::plain(String::from(char::from(byte)))).collect(),
            fuel: Cell::new(0),
            headroom: Cell::new(0),
            pulse: Cell::new(1),
            cycles: RefCell::default(),
            prelude: Instance::new(&Script::new(prelude)),
            scratch: RefCell::default(),
            kept: RefCell::default(),
            spare: RefCell::default(),
        };
        machine.refuel();
        machine
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// For statements that see the defs, consts, locals and attributes of all that ran here with these options before.
    pub fn prompt_options(&self) -> Options {
        let kept = self.kept.borrow().iter().map(|(key, (lifetime, _))| (key.clone(), *lifetime)).collect();
        Options { kept: Some(kept), ..Options::statements(&[]) }
    }

    /// Starts a new budget of steps.
    pub fn refuel(&self) {
        self.fuel.set(self.limits.steps.min(i64::MAX as u64 / 2) as i64);
    }

    /// Below zero once the budget is overdrawn.
    pub fn steps_left(&self) -> i64 {
        self.fuel.get()
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Fault> {
        if steps == 0 {
            return Ok(());
        }
        let left = self.fuel.get().saturating_sub_unsigned(steps as u64);
        self.fuel.set(left.max(-(1 << 32)));
        if left < 0 { Err(self.out_of_steps()) } else { Ok(()) }
    }

    /// Resets every frame attribute.
    pub fn next_pulse(&self) {
        self.pulse.set(self.pulse.get() + 1);
    }

    /// Frees blocks that only hold each other. Call it after letting go of a script.
    pub fn free_cycles(&self) {
        self.cycles.borrow_mut().free_all();
    }

    /// `bind` gives the value of the event's nth name, and is asked only for those that the handler reads.
    #[inline]
    pub fn start(&self, instance: &Rc<Instance>, handler: &Handler, mut bind: impl FnMut(usize) -> Value) -> Execution {
        let program = &instance.script.program;
        let shape = program.functions[handler.function as usize].shape;
        let mut execution = self.begin(instance, shape);
        for index in (0..shape.parameters as usize).filter(|index| handler.reads >> index & 1 == 1) {
            execution.0.stack[1 + index].put(bind(index));
        }
        if let Some(function) = program.set_consts.filter(|_| !instance.started.replace(true)) {
            execution.0.run_first(program.functions[function as usize].shape, shape.registers);
        }
        execution
    }

    /// The attributes' initializers, if there are any.
    pub fn start_attributes(&self, instance: &Rc<Instance>) -> Option<Execution> {
        let program = &instance.script.program;
        Some(self.begin(instance, program.functions[program.set_attributes? as usize].shape))
    }

    /// A program that was compiled as statements, with the values of the names that it is given.
    pub fn start_statements(&self, instance: &Rc<Instance>, given: &[Value]) -> Option<Execution> {
        let program = &instance.script.program;
        let shape = program.functions[program.statements? as usize].shape;
        let mut execution = self.begin(instance, shape);
        for (register, value) in execution.0.stack[1..=shape.parameters as usize].iter_mut().zip(given) {
            *register = value.clone();
        }
        Some(execution)
    }

    /// An execution that gives a value as text. It may have a lazy iterable to work out.
    pub fn start_text(&self, value: Value) -> Execution {
        let mut execution =
            self.begin(&self.prelude, def(&self.prelude.script.program, "text").expect("the prelude has it"));
        execution.0.stack[1] = value;
        execution
    }

    /// Ends an execution, and keeps its buffers for the next.
    #[inline]
    pub fn finish(&self, mut execution: Execution) {
        let allocated = execution.0.close_account(&self.limits);
        if execution.0.clear() {
            let mut spare = self.spare.borrow_mut();
            if spare.len() < 32 {
                spare.push(execution);
            }
        }
        let visited = self.cycles.borrow_mut().after_execution(allocated, &self.limits);
        self.owe(visited / price::NODES_TRACED);
    }

    #[inline]
    pub(crate) fn allocate(&self, bytes: usize) {
        self.headroom.set(self.headroom.get().saturating_sub_unsigned(bytes));
    }

    pub(crate) fn check_steps(&self) -> Result<(), Fault> {
        if self.fuel.get() < 0 { Err(self.out_of_steps()) } else { Ok(()) }
    }

    /// Takes steps for work that is done and cannot fail. The next call or pass notices if they ran out.
    #[inline]
    pub(crate) fn owe(&self, steps: usize) {
        self.fuel.set(self.fuel.get() - steps as i64);
    }

    #[inline(never)]
    pub(crate) fn call_builtin(&self, builtin: u16, args: &mut [Value], host: &mut dyn Host) -> Result<Value, Fault> {
        let mut call = super::Call { args, machine: self, builtin };
        match self.standard.get(builtin as usize) {
            Some(function) => function(&mut call, host),
            None => host.call(builtin as usize - self.standard.len(), &mut call),
        }
    }

    #[cold]
    pub(crate) fn out_of_steps(&self) -> Fault {
        Fault::limit("steps", format!("the budget of {} steps is used up", self.limits.steps))
    }

    #[inline]
    fn begin(&self, instance: &Rc<Instance>, shape: Shape) -> Execution {
        let spare = self.spare.borrow_mut().pop();
        let mut execution = spare.unwrap_or_else(|| Execution(Box::default()));
        execution.0.begin(instance, shape, &self.limits);
        execution
    }
}

fn def(program: &Program, name: &str) -> Option<Shape> {
    let mut functions = program.functions.iter();
    functions.find(|function| function.name.strip_prefix("def ") == Some(name)).map(|found| found.shape)
}
