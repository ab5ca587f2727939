//! Code for calls.

use super::Emitter;
use crate::bytecode::{Op, Register};
use crate::resolve::tree::{Expr, Kind, Shortcut};
use crate::source::Span;

impl Emitter<'_> {
    pub(super) fn call(&mut self, expr: &Expr, to: Register) {
        let op = match &expr.kind {
            Kind::CallDef(function, args) => {
                let window = self.reserve(1);
                let (parameters, has_rest) = self.signatures[*function as usize];
                self.row(args);
                if has_rest || args.len() < parameters {
                    self.op(Op::NewBlock { to: window, function: *function }, expr.span);
                    Op::CallBlock { to, window, count: args.len() as u16 }
                } else {
                    Op::CallDef { to, window, registers: 0, entry: *function }
                }
            }
            Kind::CallBlock(parts) => Op::CallBlock { to, window: self.row(parts), count: (parts.len() - 1) as u16 },
            Kind::CallIfBlock(value) => Op::CallIfBlock { to, window: self.row(std::slice::from_ref(value)) },
            Kind::CallBuiltin(builtin, shortcut @ (Shortcut::Nth | Shortcut::Field | Shortcut::Len), args) => {
                return self.try_shortcut(*builtin, *shortcut, args, to, expr.span);
            }
            Kind::CallBuiltin(builtin, _, args) => {
                Op::CallBuiltin { to, first: self.row(args), count: args.len() as u16, builtin: *builtin }
            }
            _ => return,
        };
        self.op(op, expr.span);
    }

    fn try_shortcut(&mut self, builtin: u16, shortcut: Shortcut, args: &[Expr], to: Register, span: Span) {
        let a = self.operand(&args[0], &args[1..]);
        let b = args.get(1).map_or(a, |second| self.operand(second, &[]));
        let attempt = match shortcut {
            Shortcut::Nth => Op::TryNth { to, a, b, skip: 0 },
            Shortcut::Field => Op::TryField { to, a, b, skip: 0 },
            _ => Op::TryLen { to, a, skip: 0 },
        };
        let attempt = self.op(attempt, span);
        let first = self.reserve(args.len());
        for (to, from) in (first..).zip([a, b]).take(args.len()) {
            self.op(Op::Move { to, from }, span);
        }
        self.op(Op::CallBuiltin { to, first, count: args.len() as u16, builtin }, span);
        self.land([attempt]);
    }
}
