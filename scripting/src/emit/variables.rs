//! Reading and writing variables. Only one that is both captured and changed lives in a cell; a block copies the rest.

use super::{Emitter, MOST_CAPTURES, Target};
use crate::bytecode::{Capture, Op, Register};
use crate::resolve::tree::{Expr, Kind, Shortcut, VariableId};
use crate::source::Span;

impl Emitter<'_> {
    /// Makes a register, which holds the first value, the home of a variable.
    pub(super) fn settle(&mut self, variable: VariableId, at: Register, span: Span) {
        self.homes[variable as usize] = (self.outer.len(), at);
        if self.is_cell(variable) {
            self.op(Op::NewCell { at }, span);
        }
    }

    /// The register that holds an expression's value already, if it is a plain local.
    pub(super) fn plain_local(&self, expr: &Expr) -> Option<(VariableId, Register)> {
        let Kind::Variable(variable) = expr.kind else { return None };
        let (depth, register) = self.homes[variable as usize];
        (depth == self.outer.len() && !self.is_cell(variable)).then_some((variable, register))
    }

    pub(super) fn read(&mut self, variable: VariableId, to: Register, span: Span) {
        let op = match (self.locate(variable, self.outer.len()), self.is_cell(variable)) {
            (Capture::Register(from), false) => Op::Move { to, from },
            (Capture::Register(cell), true) => Op::GetCell { to, cell },
            (Capture::Captured(index), false) => Op::Captured { to, index },
            (Capture::Captured(index), true) => Op::GetCapturedCell { to, index },
        };
        self.op(op, span);
    }

    pub(super) fn set(&mut self, variable: VariableId, value: &Expr, span: Span) {
        if self.is_cell(variable) && self.grow_in_cell(variable, value, span) {
            return;
        }
        if let Kind::CallBuiltin(builtin, shortcut @ (Shortcut::Append | Shortcut::With | Shortcut::Slice), args) =
            &value.kind
            && matches!(args[0].kind, Kind::Variable(first) if first == variable)
            && self.update_in_place(variable, *builtin, *shortcut, args, value.span)
        {
            return;
        }
        if let Kind::Interpolate(parts, values) = &value.kind
            && let Some((_, text)) = self.plain_local(&values[0]).filter(|&(first, _)| first == variable)
            && parts[0].is_empty()
            && !value.sets(variable)
        {
            let first = self.reserve(1);
            self.row(&values[1..]);
            let template = self.template_index(parts);
            self.op(Op::TryExtend { text, first, template }, value.span);
            self.op(Op::Interpolate { to: text, first, template }, value.span);
            return;
        }
        match (self.locate(variable, self.outer.len()), self.is_cell(variable)) {
            (Capture::Register(to), false) => self.expr(value, Target::Register(to)),
            (Capture::Register(cell), true) => {
                let from = self.operand(value, &[]);
                self.op(Op::SetCell { cell, from }, span);
            }
            (Capture::Captured(index), _) => {
                let from = self.operand(value, &[]);
                self.op(Op::SetCapturedCell { index, from }, span);
            }
        }
    }

    /// `set xs [append $xs ..]`, and the same with `with` or `slice`, hand over the variable's own reference, so that an unshared
    /// value need not be copied.
    fn update_in_place(
        &mut self,
        variable: VariableId,
        builtin: u16,
        shortcut: Shortcut,
        args: &[Expr],
        span: Span,
    ) -> bool {
        let local = self.plain_local(&args[0]).filter(|_| !args.iter().any(|arg| arg.sets(variable)));
        match (local, shortcut) {
            (Some((_, list)), Shortcut::Append) => {
                let value = self.operand(&args[1], &[]);
                let free = self.reserve(0);
                self.op(Op::Append { list, value, free }, span);
            }
            (Some((_, record)), Shortcut::With) if args.len() == 3 => {
                let (operands, first) = (self.operands(args), self.reserve(3));
                self.op(Op::TryWith { free: first, operands }, span);
                self.op(Op::CallBuiltin { to: record, first, count: 3, builtin }, span);
            }
            (Some((_, record)), _) => {
                let first = self.reserve(1);
                self.row(&args[1..]);
                if shortcut == Shortcut::With {
                    let free = self.reserve(0);
                    self.op(Op::Unshare { at: record, free }, span);
                }
                self.op(Op::Take { to: first, from: record }, span);
                self.op(Op::CallBuiltin { to: record, first, count: args.len() as u16, builtin }, span);
            }
            _ => return false,
        }
        true
    }

    /// The same for a variable in a cell, and for `set text "$text.."`.
    fn grow_in_cell(&mut self, variable: VariableId, value: &Expr, span: Span) -> bool {
        let args = match &value.kind {
            Kind::CallBuiltin(_, Shortcut::Append, args) => args,
            Kind::CallBuiltin(_, Shortcut::With, args) if args.len() == 3 => args,
            Kind::Interpolate(parts, values) if parts[0].is_empty() => values,
            _ => return false,
        };
        if !matches!(args[0].kind, Kind::Variable(first) if first == variable) {
            return false;
        }
        let cell = match self.locate(variable, self.outer.len()) {
            Capture::Register(cell) => cell,
            Capture::Captured(index) => {
                let to = self.reserve(1);
                self.op(Op::Captured { to, index }, span);
                to
            }
        };
        let (first, free) = (self.row(args), self.reserve(0));
        self.op(Op::TryInCell { cell, first, free }, value.span);
        let call = match &value.kind {
            Kind::Interpolate(parts, _) => Op::Interpolate { to: first, first, template: self.template_index(parts) },
            &Kind::CallBuiltin(builtin, ..) => Op::CallBuiltin { to: first, first, count: args.len() as u16, builtin },
            _ => return false,
        };
        self.op(call, value.span);
        self.op(Op::SetCell { cell, from: first }, span);
        true
    }

    fn is_cell(&self, variable: VariableId) -> bool {
        let variable = self.variables[variable as usize];
        variable.captured && variable.changed
    }

    /// Where the function at `depth` finds a variable. Each function on the way out to its home captures it.
    fn locate(&mut self, variable: VariableId, depth: usize) -> Capture {
        let (home, register) = self.homes[variable as usize];
        if home >= depth {
            return Capture::Register(register);
        }
        if let Some(&index) = self.outer.get(depth).unwrap_or(&self.body).captured.get(&variable) {
            return Capture::Captured(index);
        }
        self.captures += 1;
        if self.captures > MOST_CAPTURES {
            return Capture::Captured(0);
        }
        let source = self.locate(variable, depth - 1);
        let body = self.outer.get_mut(depth).unwrap_or(&mut self.body);
        let index = body.captures.len() as u16;
        body.captures.push(source);
        body.captured.insert(variable, index);
        Capture::Captured(index)
    }
}
