//! Code for calls.

use super::Emitter;
use crate::bytecode::{Op, Operands, Register};
use crate::resolve::tree::{Expr, Kind, Shortcut};
use crate::stdlib;

impl Emitter<'_> {
    pub(super) fn call(&mut self, expr: &Expr, to: Register) {
        let op = match &expr.kind {
            Kind::CallDef(function, args) => {
                let window = self.reserve(1);
                let (parameters, has_rest) = self.signatures[*function as usize];
                self.row(args);
                if has_rest || args.len() < parameters {
                    self.op(Op::NewBlock { to: window, function: *function }, expr.span);
                    Op::CallBlock { to, window, count: args.len() as u16, from: window }
                } else {
                    Op::CallDef { to, window, registers: 0, entry: *function }
                }
            }
            Kind::CallBlock(parts) => {
                let (window, args) = (self.reserve(0), &parts[1..]);
                let from = self.operand(&parts[0], args);
                self.reserve(usize::from(from != window));
                self.row(args);
                Op::CallBlock { to, window, count: args.len() as u16, from }
            }
            Kind::CallIfBlock(value) => Op::CallIfBlock { to, window: self.row(std::slice::from_ref(value)) },
            Kind::CallBuiltin(builtin, shortcut, args) => {
                let quick = stdlib::quick_number(*builtin).filter(|_| args.len() <= 3);
                let first = if quick.is_some() || *shortcut == Shortcut::Field {
                    let operands = self.operands(args);
                    let attempt = match quick {
                        Some(_) if *shortcut == Shortcut::Nth && !operands.has_literals() => {
                            Op::TryNth { to, operands }
                        }
                        Some(builtin) => Op::Try { to, builtin, operands },
                        None => Op::TryField { to, operands },
                    };
                    self.op(attempt, expr.span);
                    self.reserve(args.len())
                } else {
                    self.row(args)
                };
                if matches!(shortcut, Shortcut::Append | Shortcut::With) {
                    let free = self.reserve(0);
                    self.op(Op::Unshare { at: first, free }, expr.span);
                }
                Op::CallBuiltin { to, first, count: args.len() as u16, builtin: *builtin }
            }
            _ => return,
        };
        self.op(op, expr.span);
    }

    /// Up to three arguments, each left where it is if it is a local or a literal.
    pub(super) fn operands(&mut self, args: &[Expr]) -> Operands {
        let mut operands = Operands::default();
        for (position, arg) in args.iter().enumerate() {
            let literal = if let Kind::Literal(literal) = &arg.kind { Some(self.literal_index(literal)) } else { None };
            match literal.and_then(|index| u16::try_from(index).ok()) {
                Some(index) => operands.push(index, true),
                None => operands.push(self.operand(arg, &args[position + 1..]), false),
            }
        }
        operands
    }
}
