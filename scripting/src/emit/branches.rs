//! Code for conditions and loops. A test becomes jumps, and makes a bool only where one is kept.

use super::expressions::small_int;
use super::{Emitter, Exits, Target};
use crate::bytecode::{Literal, Op, walk};
use crate::resolve::tree::{Comparison, Expr, Kind, Quantifier, Shortcut, VariableId};
use crate::source::Span;

impl Emitter<'_> {
    /// Writes a test that falls through unless it gives `when`, and returns its jumps.
    pub(super) fn jump_when(&mut self, test: &Expr, when: bool) -> Vec<usize> {
        self.scoped(|this| match &test.kind {
            Kind::Literal(Literal::Bool(value)) if *value == when => vec![this.op(Op::Jump { by: 0 }, test.span)],
            Kind::Literal(Literal::Bool(_)) => Vec::new(),
            Kind::Not(inner) => this.jump_when(inner, !when),
            Kind::Compare(comparison, a, b) => vec![this.compare(*comparison, a, b, when, test.span)],
            Kind::Logic { stop_at, operands } => {
                let (last, others) = (&operands[operands.len() - 1], &operands[..operands.len() - 1]);
                let mut stopped: Vec<usize> = others.iter().flat_map(|part| this.jump_when(part, *stop_at)).collect();
                let mut jumps = this.jump_when(last, when);
                if *stop_at == when {
                    jumps.append(&mut stopped);
                }
                this.land(stopped);
                jumps
            }
            Kind::Scope(statements) if !statements.is_empty() => {
                let (last, others) = (&statements[statements.len() - 1], &statements[..statements.len() - 1]);
                others.iter().for_each(|statement| this.statement(statement, Target::Nowhere));
                this.cover(last);
                this.jump_when(last, when)
            }
            _ => {
                let (span, test) = (test.span, this.operand(test, &[]));
                vec![this.op(if when { Op::JumpIf { test, by: 0 } } else { Op::JumpUnless { test, by: 0 } }, span)]
            }
        })
    }

    /// Gives `value`, or its opposite to the jumps in `otherwise`.
    pub(super) fn give_bool(&mut self, value: bool, otherwise: Vec<usize>, target: Target, span: Span) {
        let give = |value: bool| match target {
            Target::Register(to) if value => Op::True { to },
            Target::Register(to) => Op::False { to },
            _ => Op::ReturnBool { value },
        };
        if target == Target::Nowhere {
            return self.land(otherwise);
        }
        self.op(give(value), span);
        let done = self.jump_to_end(target, span);
        self.land(otherwise);
        self.op(give(!value), span);
        self.land(done);
    }

    pub(super) fn choice(&mut self, parts: &[Expr], target: Target, span: Span) {
        let mut done = Vec::new();
        let pairs = parts.chunks_exact(2);
        let last = pairs.remainder().first();
        for (index, pair) in pairs.enumerate() {
            let skipped = self.jump_when(&pair[0], false);
            self.expr(&pair[1], target);
            if 2 * index + 2 < parts.len() || target != Target::Nowhere {
                done.extend(self.jump_to_end(target, span));
            }
            self.land(skipped);
        }
        match last {
            Some(branch) => self.expr(branch, target),
            None => self.give_null(target, span),
        }
        self.land(done);
    }

    pub(super) fn randomly(&mut self, choices: &[Expr], target: Target, span: Span) {
        self.op(Op::JumpRandom { among: choices.len() as u32 }, span);
        let table: Vec<usize> = choices.iter().map(|_| self.op(Op::Jump { by: 0 }, span)).collect();
        let mut done = Vec::new();
        for (choice, entry) in choices.iter().zip(table) {
            self.land([entry]);
            self.expr(choice, target);
            done.extend(self.jump_to_end(target, span));
        }
        self.land(done);
    }

    pub(super) fn each(
        &mut self,
        kind: Quantifier,
        sequence: &Expr,
        element: VariableId,
        body: &Expr,
        target: Target,
        span: Span,
    ) {
        let bounds =
            if let Kind::CallBuiltin(_, Shortcut::Range, bounds) = &sequence.kind { Some(bounds) } else { None };
        let free = self.body.free;
        let at = self.row(bounds.map_or(std::slice::from_ref(sequence), |bounds| bounds));
        self.body.free = free;
        self.scoped(|this| this.reserve(walk::SIZE.into()));
        self.reserve(walk::CALL.into());
        self.op(if bounds.is_some() { Op::WalkRange { at } } else { Op::Walk { at } }, sequence.span);
        let enter = self.op(Op::Jump { by: 0 }, span);

        let start = self.loop_start();
        self.settle(element, at + walk::ELEMENT, span);
        self.body.loops.push(Exits::default());
        let decided = match kind {
            Quantifier::Each => {
                self.expr(body, Target::Nowhere);
                Vec::new()
            }
            _ => self.jump_when(body, kind == Quantifier::Some),
        };
        let exits = self.body.loops.pop().unwrap_or_default();
        self.land(exits.continues.into_iter().chain([enter]));
        let (by, steps) = self.back_to(start);
        self.op(if bounds.is_some() { Op::NextInRange { at, steps, by } } else { Op::Next { at, steps, by } }, span);
        self.land(exits.breaks);
        match kind {
            Quantifier::Each => self.give_null(target, span),
            _ => self.give_bool(kind == Quantifier::Every, decided, target, span),
        }
    }

    pub(super) fn repeat_while(&mut self, condition: &Expr, body: &Expr, span: Span) {
        let start = self.loop_start();
        self.body.loops.push(Exits::default());
        let done = self.jump_when(condition, false);
        self.expr(body, Target::Nowhere);
        let exits = self.body.loops.pop().unwrap_or_default();
        self.land(exits.continues);
        let (by, steps) = self.back_to(start);
        self.op(Op::Loop { by, steps }, span);
        self.land(done.into_iter().chain(exits.breaks));
    }

    pub(super) fn leave_loop(&mut self, for_good: bool, span: Span) {
        let jump = self.op(if self.body.loops.is_empty() { Op::Halt } else { Op::Jump { by: 0 } }, span);
        if let Some(exits) = self.body.loops.last_mut() {
            if for_good { &mut exits.breaks } else { &mut exits.continues }.push(jump);
        }
    }

    /// A branch that has returned needs no jump over the others.
    fn jump_to_end(&mut self, target: Target, span: Span) -> Option<usize> {
        (target != Target::Caller).then(|| self.op(Op::Jump { by: 0 }, span))
    }

    fn compare(&mut self, comparison: Comparison, left: &Expr, right: &Expr, when: bool, span: Span) -> usize {
        use Comparison::*;
        let comparison = match (comparison, when) {
            (_, true) => comparison,
            (Equal, _) => Unequal,
            (Unequal, _) => Equal,
            (Less, _) => GreaterOrEqual,
            (LessOrEqual, _) => Greater,
            (Greater, _) => LessOrEqual,
            (GreaterOrEqual, _) => Less,
        };
        let (a, by, when) = (self.operand(left, std::slice::from_ref(right)), 0, comparison == Equal);
        let op = match (comparison, small_int(right), &right.kind) {
            (Equal | Unequal, Some(b), _) => Op::JumpEqualInt { a, b, when, by },
            (Less, Some(b), _) => Op::JumpLessInt { a, b, by },
            (LessOrEqual, Some(b), _) => Op::JumpLessInt { a, b: b + 1, by },
            (Greater, Some(b), _) => Op::JumpGreaterInt { a, b, by },
            (GreaterOrEqual, Some(b), _) => Op::JumpGreaterInt { a, b: b - 1, by },
            (Equal | Unequal, _, Kind::Literal(literal)) => {
                Op::JumpEqualLiteral { a, when, index: self.literal_index(literal), by }
            }
            _ => {
                let b = self.operand(right, &[]);
                match comparison {
                    Equal | Unequal => Op::JumpEqual { a, b, when, by },
                    Less => Op::JumpLess { a, b, by },
                    LessOrEqual => Op::JumpLessOrEqual { a, b, by },
                    Greater => Op::JumpLess { a: b, b: a, by },
                    GreaterOrEqual => Op::JumpLessOrEqual { a: b, b: a, by },
                }
            }
        };
        self.op(op, span)
    }
}
