//! The special forms: bindings, control and operators.

use super::tree::{Expr, Kind, Quantifier, Shortcut, VariableId};
use super::{Context, Resolver};
use crate::analysis::SymbolKind;
use crate::bytecode::Literal;
use crate::dialect::Signature;
use crate::source::Span;
use crate::stdlib::Form;
use crate::syntax::{Arg, ArgKind, Name};

const NOTHING: Kind = Kind::Literal(Literal::Null);

impl<'a> Resolver<'a> {
    pub(super) fn form(
        &mut self,
        form: Form,
        signature: &Signature,
        args: &[Arg<'a>],
        span: Span,
        is_statement: bool,
    ) -> Kind {
        if let (Form::Guard(passes), [.., Arg { kind: ArgKind::Block(_), span }]) = (form, args) {
            let rewritten = if passes { "if .." } else { "if [not ..]" };
            let error = self.diagnostics.error("E013", *span, "a guard has no body");
            error.help(format!("`{}` takes no body: write `{rewritten}`", signature.name()));
            return NOTHING;
        }
        if !self.check_count(signature, form.arity(), args.len(), span) {
            if let (Form::Let | Form::Const, Some(Arg { kind: ArgKind::Word(text), span })) = (form, args.first()) {
                self.declare(Name { text, span: *span }, SymbolKind::Local, false);
            }
            return NOTHING;
        }
        if let (Form::Pause | Form::Randomly | Form::Nuke | Form::Halt, Context::Attribute(_)) = (form, self.context) {
            self.refuse_in_initializer(span, &format!("`{}`", signature.name()));
        }
        let mut boxed = |index: usize| Box::new(self.arg(&args[index]));
        match form {
            Form::Let | Form::Const => self.bind(args, form == Form::Const, is_statement),
            Form::Set => self.set(args),
            Form::If => self.branches(args, span),
            Form::Each(kind) => self.each(kind, args),
            Form::Select => {
                let id = self.dialect.by_name.get("%select").copied().unwrap_or_default();
                Kind::CallBuiltin(id, Shortcut::None, self.args(args))
            }
            Form::While => self.repeat_while(&args[0], &args[1]),
            Form::Randomly => {
                let between = |index: usize| index > 0 && index + 1 < args.len() && args[index].word() == Some("or");
                let choices = (0..args.len()).filter(|&index| !between(index));
                Kind::Randomly(choices.map(|index| self.body(&args[index], None)).collect())
            }
            Form::Return if args.is_empty() => Kind::Return(Box::new(Expr::null(span))),
            Form::Return => Kind::Return(boxed(0)),
            Form::Break => Kind::Break,
            Form::Continue => Kind::Continue,
            Form::Guard(passes) => self.guard(signature.name(), passes, &args[0], span),
            Form::Pause => Kind::Pause(boxed(0)),
            Form::Halt => Kind::Halt,
            Form::Nuke => Kind::Nuke,
            Form::Arithmetic(operator) => Kind::Arithmetic(operator, self.args(args)),
            Form::Compare(comparison) => Kind::Compare(comparison, boxed(0), boxed(1)),
            Form::Not => Kind::Not(boxed(0)),
            Form::Logic { stop_at } => Kind::Logic { stop_at, operands: self.args(args) },
            // One that has steps is already rewritten.
            Form::Thread => boxed(0).kind,
        }
    }

    fn name(&mut self, arg: &Arg<'a>) -> Option<Name<'a>> {
        let help = match arg.kind {
            ArgKind::Word(text) => return Some(Name { text, span: arg.span }),
            ArgKind::Variable(name) => format!("write `{name}` without the `$`"),
            ArgKind::Attribute(name) => format!("an attribute is changed with `@{name} = value`"),
            _ => "a name is a bare word, and not `true`, `false` or `null`".into(),
        };
        self.diagnostics.error("E014", arg.span, "expected a name").help(help);
        None
    }

    fn bind(&mut self, args: &[Arg<'a>], constant: bool, is_statement: bool) -> Kind {
        let value = Box::new(self.arg(&args[1]));
        let Some(name) = self.name(&args[0]) else {
            if let Arg { kind: ArgKind::Variable(text), span } = args[0]
                && self.scopes.find(text).is_none()
            {
                self.declare(Name { text, span }, SymbolKind::Local, constant);
            }
            return NOTHING;
        };
        if !is_statement {
            let error = self.diagnostics.error("E014", name.span, "a local cannot be made inside `[ ]`");
            error.help("make it a statement of its own");
        }
        let at_top = matches!(self.context, Context::Statements) && self.scopes.depth() == 2;
        if at_top && self.is_at_prompt() {
            return self.keep('$', name.text, None, *value).kind;
        }
        if let Some(found) = self.consts.get(name.text).filter(|found| at_top && found.index < self.consts_ready) {
            self.report_duplicate(name, found.symbol);
        }
        Kind::Let(self.declare(name, SymbolKind::Local, constant), value)
    }

    fn set(&mut self, args: &[Arg<'a>]) -> Kind {
        let value = Box::new(self.arg(&args[1]));
        let Some(Name { text, span }) = self.name(&args[0]) else { return NOTHING };
        let kept = self.find_kept('$', text);
        let constant = match self.reach(text) {
            Some(binding) if !binding.constant => {
                self.analysis.uses.push((span, binding.symbol));
                self.module.variables[binding.variable as usize].changed = true;
                return Kind::Set(binding.variable, value);
            }
            Some(binding) => Some(Some(binding.symbol)),
            None if kept == Some(None) => return self.keep('$', text, None, *value).kind,
            None => self.consts.get(text).map(|found| Some(found.symbol)).or(kept.map(|_| None)),
        };
        if let Some(symbol) = constant {
            let error = self.diagnostics.error("E010", span, format!("`{text}` is a const, so it cannot be set"));
            if let Some(symbol) = symbol {
                error.also(self.analysis.symbols[symbol].span, "declared here");
            }
            error.help("use `let` for a local that changes, or an attribute for what a whole script shares");
        } else {
            let names = self.variable_names();
            let error = self.diagnostics.error("E005", span, format!("there is no variable `{text}` to set"));
            error.help(format!("make it first, with `let {text} ..`")).suggest("", text, names);
        }
        NOTHING
    }

    fn guard(&mut self, name: &str, passes: bool, condition: &Arg<'a>, span: Span) -> Kind {
        if !matches!(self.context, Context::Handler(_) | Context::Statements) {
            let error = self.diagnostics.error("E013", span, format!("`{name}` works only in a handler"));
            error.help("give back a bool, and guard in the handler: `require [my_test $actor]`");
        }
        self.may_decline = true;
        Kind::Guard(Box::new(self.condition(condition)), passes)
    }

    fn condition(&mut self, arg: &Arg<'a>) -> Expr {
        if matches!(arg.kind, ArgKind::Block(_) | ArgKind::List(_) | ArgKind::Word(_)) {
            let warning = self.diagnostics.warning("W009", arg.span, "this condition is never a bool");
            warning.label("this is a run-time error").help("put the test in square brackets: `[eq $a $b]`");
        }
        self.arg(arg)
    }

    fn repeat_while(&mut self, test: &Arg<'a>, body: &Arg<'a>) -> Kind {
        if let ArgKind::Call(call) = &test.kind
            && let Some((Form::Compare(_) | Form::Not | Form::Logic { .. }, _)) =
                call.words.first().and_then(Arg::word).and_then(crate::stdlib::form)
        {
            let warning = self.diagnostics.warning("W009", test.span, "`while` takes its test as a block");
            warning.label("this is a run-time error").help("put it in braces, so that it runs before each pass");
        }
        Kind::While(Box::new(self.body(test, None)), Box::new(self.body(body, None)))
    }

    fn branches(&mut self, mut args: &[Arg<'a>], span: Span) -> Kind {
        let mut parts = Vec::new();
        let at = loop {
            let [condition, branch, rest @ ..] = args else { break args.last().map_or(span, |last| last.span) };
            parts.extend([self.condition(condition), self.body(branch, None)]);
            match rest {
                [] => return Kind::If(parts),
                [word, last] if word.word() == Some("else") => {
                    parts.push(self.body(last, None));
                    return Kind::If(parts);
                }
                [word, more @ ..] if word.word() == Some("elif") => args = more,
                [word, ..] => break word.span,
            }
        };
        let error =
            self.diagnostics.error("E014", at, "expected `elif` with a test and a block, or `else` with a block");
        error.help("the form is `if [test] { .. } elif [test] { .. } else { .. }`");
        NOTHING
    }

    fn each(&mut self, kind: Quantifier, args: &[Arg<'a>]) -> Kind {
        let sequence = self.arg(&args[0]);
        let mut element = self.new_variable();
        let body = Box::new(self.body(&args[1], Some(&mut element)));
        let Kind::CallBlock(mut parts) = body.kind else {
            return Kind::Each { kind, sequence: Box::new(sequence), element, body };
        };
        // A body that is a value is worked out once, after the sequence, like any argument.
        let (held_sequence, held_body, span) = (self.new_variable(), self.new_variable(), body.span);
        let block = std::mem::replace(&mut parts[0], Kind::Variable(held_body).at(span));
        let (walked, body) = (Kind::Variable(held_sequence).at(sequence.span), Kind::CallBlock(parts).at(span));
        Kind::Scope(vec![
            Kind::Let(held_sequence, Box::new(sequence)).at(span),
            Kind::Let(held_body, Box::new(block)).at(span),
            Kind::Each { kind, sequence: Box::new(walked), element, body: Box::new(body) }.at(span),
        ])
    }

    /// A form's body: in place if it is a literal block, else a call. A loop's element becomes its parameter.
    fn body(&mut self, arg: &Arg<'a>, element: Option<&mut VariableId>) -> Expr {
        let read = |element: &VariableId| Kind::Variable(*element).at(arg.span);
        if let ArgKind::Block(block) = &arg.kind {
            let (names, rest) = block.parameters.as_ref().map_or((&[][..], None), |list| (&list.names[..], list.rest));
            if names.len() <= usize::from(element.is_some()) {
                self.scopes.open(block.span);
                let mut left_over = Vec::new();
                match (names.first(), element) {
                    (Some(&name), Some(element)) => *element = self.declare(name, SymbolKind::Parameter, false),
                    (_, element) => left_over.extend(element.as_deref().map(read)),
                }
                let rest = rest.map(|name| {
                    let list = Box::new(Kind::List(left_over).at(name.span));
                    Kind::Let(self.declare(name, SymbolKind::Parameter, false), list).at(name.span)
                });
                let statements = rest.into_iter().chain(self.statements(block)).collect();
                self.scopes.close();
                return Kind::Scope(statements).at(block.span);
            }
        } else if !matches!(
            arg.kind,
            ArgKind::Variable(_) | ArgKind::Command(_) | ArgKind::Call(_) | ArgKind::Attribute(_)
        ) {
            let error = self.diagnostics.error("E014", arg.span, "expected a block");
            error.help("a body goes in `{ }`, and a test with arguments in `[ ]`");
        }
        let block = self.arg(arg);
        Kind::CallBlock(std::iter::once(block).chain(element.as_deref().map(read)).collect()).at(arg.span)
    }
}
