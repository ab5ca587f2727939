//! Code for each kind of expression that neither branches nor calls.

use super::{Emitter, Target};
use crate::bytecode::{Literal, Op, Register};
use crate::resolve::tree::{Expr, Kind, Operator};
use crate::source::Span;

/// A longer list literal is appended to, so that it needs no register for each element.
const LIST_CHUNK: usize = 64;

pub fn small_int(expr: &Expr) -> Option<i32> {
    match expr.kind {
        // The ends are left out so that a caller may negate the number or step it by one.
        Kind::Literal(Literal::Int(value)) if value.unsigned_abs() < i32::MAX as u64 => Some(value as i32),
        _ => None,
    }
}

impl Emitter<'_> {
    pub(super) fn expr(&mut self, expr: &Expr, target: Target) {
        let (span, free) = (expr.span, self.body.free);
        match &expr.kind {
            Kind::Let(variable, value) => {
                let register = self.reserve(1);
                self.expr(value, Target::Register(register));
                self.settle(*variable, register, span);
                return self.give_null(target, span);
            }
            Kind::Scope(statements) => self.scope(statements, target, span),
            Kind::If(parts) => self.choice(parts, target, span),
            Kind::Randomly(choices) => self.randomly(choices, target, span),
            Kind::Each { kind, sequence, element, body } => self.each(*kind, sequence, *element, body, target, span),
            Kind::Compare(..) | Kind::Not(_) | Kind::Logic { .. } => {
                let on_false = self.jump_when(expr, false);
                self.give_bool(true, on_false, target, span);
            }
            Kind::Return(value) => self.expr(value, Target::Caller),
            Kind::Break | Kind::Continue => self.leave_loop(matches!(expr.kind, Kind::Break), span),
            Kind::Literal(Literal::Null) if target == Target::Caller => drop(self.op(Op::ReturnNull, span)),
            Kind::Halt => drop(self.op(Op::Halt, span)),
            Kind::Fail(message) => {
                let message = self.literal_index(&Literal::Text(message.clone()));
                self.op(Op::Fail { message }, span);
            }
            Kind::Spread { builtin, fewest, most } => {
                self.op(Op::SpreadBuiltin { builtin: *builtin, fewest: *fewest, most: *most }, span);
                self.op(Op::Return { from: 0 }, span);
            }
            _ if self.effect(expr) => self.give_null(target, span),
            _ => match target {
                Target::Register(to) => self.value(expr, to),
                Target::Nowhere => drop(self.operand(expr, &[])),
                Target::Caller => {
                    let from = self.operand(expr, &[]);
                    self.op(Op::Return { from }, span);
                }
            },
        }
        self.body.free = free;
    }

    /// A register with the expression's value, which stays right while `later` are worked out.
    pub(super) fn operand(&mut self, expr: &Expr, later: &[Expr]) -> Register {
        match self.plain_local(expr) {
            Some((variable, register))
                if !self.variables[variable as usize].changed || !later.iter().any(|part| part.sets(variable)) =>
            {
                register
            }
            _ => {
                let to = self.reserve(1);
                self.expr(expr, Target::Register(to));
                to
            }
        }
    }

    /// Puts values in fresh registers, one after another, and gives the first.
    pub(super) fn row(&mut self, values: &[Expr]) -> Register {
        let first = self.reserve(0);
        for value in values {
            let to = self.reserve(1);
            self.expr(value, Target::Register(to));
        }
        first
    }

    pub(super) fn give_null(&mut self, target: Target, span: Span) {
        if target != Target::Nowhere {
            self.expr(&Expr::null(span), target);
        }
    }

    pub(super) fn statement(&mut self, statement: &Expr, target: Target) {
        self.cover(statement);
        self.expr(statement, target);
    }

    pub(super) fn cover(&mut self, statement: &Expr) {
        if self.coverage && !matches!(statement.kind, Kind::SetConst(..) | Kind::SetAttribute { initial: true, .. }) {
            self.op(Op::Covered { line: self.source.line_of(statement.span.start) as u32 }, statement.span);
        }
    }

    fn scope(&mut self, statements: &[Expr], target: Target, span: Span) {
        let Some((last, others)) = statements.split_last() else { return self.give_null(target, span) };
        for statement in others {
            self.statement(statement, Target::Nowhere);
        }
        self.statement(last, target);
    }

    /// Writes an expression whose value is always null, if this is one.
    fn effect(&mut self, expr: &Expr) -> bool {
        let span = expr.span;
        match &expr.kind {
            Kind::Set(variable, value) => self.set(*variable, value, span),
            Kind::SetConst(index, value) => {
                let from = self.operand(value, &[]);
                self.op(Op::SetConst { index: *index, from }, span);
            }
            Kind::SetAttribute { index, value, initial } => {
                let from = self.row(std::slice::from_ref(value));
                self.op(Op::SetAttribute { index: *index, from, initial: *initial }, span);
            }
            Kind::While(condition, body) => self.repeat_while(condition, body, span),
            Kind::Guard(condition, passes) => {
                let passed = self.jump_when(condition, *passes);
                self.op(Op::Decline, span);
                self.land(passed);
            }
            Kind::Pause(pulses) => {
                let pulses = self.operand(pulses, &[]);
                self.op(Op::Pause { pulses }, span);
            }
            Kind::Nuke => drop(self.op(Op::Nuke, span)),
            _ => return false,
        }
        true
    }

    fn value(&mut self, expr: &Expr, to: Register) {
        let span = expr.span;
        let op = match &expr.kind {
            Kind::Literal(Literal::Null) => Op::Null { to },
            Kind::Literal(Literal::Bool(true)) => Op::True { to },
            Kind::Literal(Literal::Bool(false)) => Op::False { to },
            Kind::Literal(literal) => match small_int(expr) {
                Some(value) => Op::Int { to, value },
                None => Op::Literal { to, index: self.literal_index(literal) },
            },
            Kind::Variable(variable) => return self.read(*variable, to, span),
            Kind::Const(index) => Op::GetConst { to, index: *index },
            Kind::Attribute(index) => Op::GetAttribute { to, index: *index },
            Kind::Interpolate(parts, values) => {
                Op::Interpolate { to, first: self.row(values), template: self.template_index(parts) }
            }
            Kind::List(elements) if elements.len() <= LIST_CHUNK => {
                Op::NewList { to, first: self.row(elements), count: elements.len() as u16 }
            }
            Kind::List(elements) => Op::Take { to, from: self.long_list(elements, span) },
            Kind::Block(function) => {
                let finished = self.function(function);
                self.finished.push(finished);
                Op::NewBlock { to, function: self.finished.len() as u32 - 1 }
            }
            Kind::Command(function) => Op::NewBlock { to, function: *function },
            Kind::Arithmetic(operator, operands) => return self.arithmetic(*operator, operands, to, span),
            _ => return self.call(expr, to),
        };
        self.op(op, span);
    }

    fn long_list(&mut self, elements: &[Expr], span: Span) -> Register {
        let list = self.reserve(1);
        self.op(Op::NewList { to: list, first: list, count: 0 }, span);
        for element in elements {
            self.scoped(|this| {
                let (value, free) = (this.operand(element, &[]), this.reserve(0));
                this.op(Op::Append { list, value, free }, element.span);
            });
        }
        list
    }

    fn arithmetic(&mut self, operator: Operator, operands: &[Expr], result: Register, span: Span) {
        let commutes = matches!(operator, Operator::Add | Operator::Multiply);
        let (first, others) = match operands {
            [a, b] if commutes && small_int(a).is_some() => (b, std::slice::from_ref(a)),
            _ => (&operands[0], &operands[1..]),
        };
        let mut a = self.operand(first, &others[..1]);
        let running = if others.len() > 1 { self.reserve(1) } else { result };
        for (index, operand) in others.iter().enumerate() {
            let to = if index + 1 == others.len() { result } else { running };
            let op = match (operator, small_int(operand)) {
                (Operator::Add, Some(b)) => Op::AddInt { to, a, b },
                (Operator::Subtract, Some(b)) => Op::AddInt { to, a, b: -b },
                (Operator::Multiply, Some(b)) => Op::MultiplyInt { to, a, b },
                (Operator::Divide, Some(b @ 1..)) => Op::DivideInt { to, a, b },
                (Operator::Remainder, Some(b @ 1..)) => Op::RemainderInt { to, a, b },
                _ => {
                    let b = self.scoped(|this| this.operand(operand, &[]));
                    match operator {
                        Operator::Add => Op::Add { to, a, b },
                        Operator::Subtract => Op::Subtract { to, a, b },
                        Operator::Multiply => Op::Multiply { to, a, b },
                        Operator::Divide => Op::Divide { to, a, b },
                        Operator::Remainder => Op::Remainder { to, a, b },
                    }
                }
            };
            self.op(op, span);
            a = running;
        }
    }
}
