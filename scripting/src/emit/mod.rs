//! Turns the resolved tree into register code.
//!
//! Registers are handed out like a stack: locals at the bottom, temporaries above them. An expression writes its
//! target as the last thing that it does, so `set x [..]` may aim straight at x's register.

mod branches;
mod calls;
mod expressions;
mod variables;

use crate::bytecode::{self, Capture, Literal, Op, Program, Register, Shape};
use crate::compile::Options;
use crate::diagnostic::Diagnostics;
use crate::resolve::tree::{Function, Module, Variable, VariableId};
use crate::source::{Source, Span};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A loop's pass or a call costs one more step for each this many ops, so that no body is long enough to stall a game.
const OPS_PER_STEP: usize = 64;
/// How many ops one that allocates or calls a built-in counts as.
const HEAVY_OP: usize = 12;
const MOST_REGISTERS: usize = 60_000;
/// In one file. Each block between a variable and its use captures it, so these can outgrow the source.
const MOST_CAPTURES: usize = 500_000;

pub fn emit(source: &Arc<Source>, module: Module, options: &Options, diagnostics: &mut Diagnostics) -> Program {
    let Module { functions, variables, handlers, attributes, consts, set_attributes, set_consts, statements } = module;
    let mut emitter = Emitter {
        source,
        coverage: options.coverage,
        diagnostics,
        signatures: functions.iter().map(|function| (function.parameters.len(), function.rest.is_some())).collect(),
        homes: vec![(0, 0); variables.len()],
        variables,
        literals: FxHashMap::default(),
        templates: Vec::new(),
        finished: functions.iter().map(|_| Finished::default()).collect(),
        body: Body::default(),
        outer: Vec::new(),
        captures: 0,
    };
    for (index, function) in functions.iter().enumerate() {
        emitter.finished[index] = emitter.function(function);
    }
    if emitter.captures > MOST_CAPTURES {
        let message = format!("this file's blocks capture more than {MOST_CAPTURES} variables");
        emitter.diagnostics.error("E020", Span::default(), message).help("pass values to defs, and nest blocks less");
    }
    let mut literals: Vec<(Literal, u32)> = emitter.literals.into_iter().collect();
    literals.sort_unstable_by_key(|&(_, index)| index);
    let mut program = Program {
        source: source.clone(),
        code: Vec::new(),
        spans: Vec::new(),
        literals: literals.into_iter().map(|(literal, _)| literal).collect(),
        templates: emitter.templates,
        functions: Vec::new(),
        handlers,
        attributes,
        consts,
        set_attributes,
        set_consts,
        statements,
    };
    link(&mut program, emitter.finished);
    program
}

/// Lays the functions end to end, and gives each call of a def its address.
fn link(program: &mut Program, finished: Vec<Finished>) {
    let length = finished.iter().map(|part| part.code.len()).sum();
    program.code.reserve_exact(length);
    program.spans.reserve_exact(length);
    program.functions.reserve_exact(finished.len());
    for Finished { mut function, code, spans } in finished {
        function.shape.entry = program.code.len() as u32;
        program.code.extend(code);
        program.spans.extend(spans);
        program.functions.push(function);
    }
    for op in &mut program.code {
        if let Op::CallDef { registers, entry, .. } = op {
            let shape = program.functions[*entry as usize].shape;
            (*registers, *entry) = (shape.registers, shape.entry);
        }
    }
}

struct Emitter<'a> {
    source: &'a Source,
    coverage: bool,
    diagnostics: &'a mut Diagnostics,
    /// For each top-level function: how many parameters it has, and whether it collects the rest.
    signatures: Vec<(usize, bool)>,
    variables: Vec<Variable>,
    /// For each variable: how deep its function is nested, and its register there.
    homes: Vec<(usize, Register)>,
    literals: FxHashMap<Literal, u32>,
    templates: Vec<Box<[compact_str::CompactString]>>,
    finished: Vec<Finished>,
    body: Body,
    /// The functions around the current one.
    outer: Vec<Body>,
    captures: usize,
}

/// A function that is being written.
#[derive(Default)]
struct Body {
    code: Vec<Op>,
    spans: Vec<Span>,
    /// How many ops the code so far counts as.
    weight: usize,
    free: usize,
    most: usize,
    captures: Vec<Capture>,
    captured: FxHashMap<VariableId, u16>,
    loops: Vec<Exits>,
}

/// The jumps out of a loop's body, by their place in the code.
#[derive(Default)]
struct Exits {
    breaks: Vec<usize>,
    continues: Vec<usize>,
}

#[derive(Default)]
struct Finished {
    function: bytecode::Function,
    code: Vec<Op>,
    spans: Vec<Span>,
}

/// Where an expression's value goes.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Nowhere,
    Register(Register),
    Caller,
}

impl Emitter<'_> {
    fn function(&mut self, function: &Function) -> Finished {
        self.outer.push(std::mem::take(&mut self.body));
        let span = function.body.span;
        self.reserve(1);
        for &parameter in function.parameters.iter().chain(&function.rest) {
            let register = self.reserve(1);
            self.settle(parameter, register, span);
        }
        self.expr(&function.body, Target::Caller);
        let mut body = std::mem::replace(&mut self.body, self.outer.pop().unwrap_or_default());
        if body.most > MOST_REGISTERS || body.captures.len() > MOST_REGISTERS {
            let message = format!("this holds more than {MOST_REGISTERS} values at once");
            self.diagnostics.error("E020", span, message).help("split it into several defs");
        }
        if body.weight >= OPS_PER_STEP {
            body.code.insert(0, Op::Spend { steps: (body.weight / OPS_PER_STEP) as u32 });
            body.spans.insert(0, span);
        }
        let shape = Shape {
            entry: 0,
            registers: body.most as u16,
            parameters: function.parameters.len() as u16,
            has_rest: function.rest.is_some(),
            is_command: function.is_command,
        };
        let function = bytecode::Function { name: function.name.clone(), shape, captures: body.captures.into() };
        Finished { function, code: body.code, spans: body.spans }
    }

    /// Takes `count` registers in a row. Past the most, the number is wrong, but the function is then refused.
    fn reserve(&mut self, count: usize) -> Register {
        let first = self.body.free;
        self.body.free += count;
        self.body.most = self.body.most.max(self.body.free);
        first.min(MOST_REGISTERS) as Register
    }

    /// Gives back the registers that `work` takes.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let free = self.body.free;
        let result = work(self);
        self.body.free = free;
        result
    }

    fn op(&mut self, op: Op, span: Span) -> usize {
        self.body.weight += match op {
            Op::NewBlock { function, .. } => HEAVY_OP + self.finished[function as usize].function.captures.len(),
            Op::CallBuiltin { .. }
            | Op::Interpolate { .. }
            | Op::NewList { .. }
            | Op::NewCell { .. }
            | Op::GetAttribute { .. }
            | Op::SetAttribute { .. }
            | Op::Nuke => HEAVY_OP,
            _ => 1,
        };
        self.body.code.push(op);
        self.body.spans.push(span);
        self.body.code.len() - 1
    }

    fn literal_index(&mut self, literal: &Literal) -> u32 {
        let next = self.literals.len() as u32;
        *self.literals.entry(literal.clone()).or_insert(next)
    }

    fn template_index(&mut self, parts: &[compact_str::CompactString]) -> u32 {
        self.templates.push(parts.into());
        self.templates.len() as u32 - 1
    }

    /// Aims jumps at the next op.
    fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        for at in jumps {
            let distance = (self.body.code.len() - at - 1) as i32;
            match &mut self.body.code[at] {
                Op::Jump { by }
                | Op::JumpIf { by, .. }
                | Op::JumpUnless { by, .. }
                | Op::JumpLess { by, .. }
                | Op::JumpLessOrEqual { by, .. }
                | Op::JumpEqual { by, .. }
                | Op::JumpLessInt { by, .. }
                | Op::JumpGreaterInt { by, .. }
                | Op::JumpEqualInt { by, .. }
                | Op::JumpEqualLiteral { by, .. } => *by = distance,
                _ => {}
            }
        }
    }

    /// Where the next op goes, and the weight before it.
    fn loop_start(&self) -> (usize, usize) {
        (self.body.code.len(), self.body.weight)
    }

    /// The distance and the price of a jump from the next op back to a loop's start.
    fn back_to(&self, (start, weight): (usize, usize)) -> (i32, u16) {
        let steps = 1 + (self.body.weight - weight) / OPS_PER_STEP;
        (-((self.body.code.len() + 1 - start) as i32), steps.min(u16::MAX.into()) as u16)
    }
}
