//! Arguments, statements and calls.

use super::tree::{Expr, Function, Kind, Shortcut};
use super::{Context, Resolver};
use crate::analysis::BuiltinArgument;
use crate::bytecode::Literal;
use crate::dialect::Signature;
use crate::source::Span;
use crate::stdlib;
use crate::syntax::{Arg, ArgKind, Block, Call, Name};
use compact_str::CompactString;

pub fn literal_of(arg: &Arg) -> Option<Literal> {
    Some(match &arg.kind {
        ArgKind::Null => Literal::Null,
        ArgKind::Bool(value) => Literal::Bool(*value),
        ArgKind::Int(value) => Literal::Int(*value),
        ArgKind::Word(word) => Literal::Text((*word).into()),
        ArgKind::Quoted(text) => Literal::Text(text.as_ref().into()),
        _ => return None,
    })
}

impl<'a> Resolver<'a> {
    pub(super) fn statements(&mut self, block: &Block<'a>) -> Vec<Expr> {
        block.statements.iter().map(|statement| self.statement(statement)).collect()
    }

    pub(super) fn statement(&mut self, call: &Call<'a>) -> Expr {
        match &call.words[..] {
            [Arg { kind: ArgKind::Variable(name), span }] => {
                Kind::CallIfBlock(Box::new(self.read_variable(name, *span))).at(*span)
            }
            [lone @ Arg { kind: ArgKind::Call(_), .. }] => self.arg(lone),
            [Arg { kind: ArgKind::Attribute(name), span }, equals, value] if equals.word() == Some("=") => {
                self.assign_attribute(name, *span, value)
            }
            _ => self.call(call, true),
        }
    }

    pub(super) fn args(&mut self, args: &[Arg<'a>]) -> Vec<Expr> {
        args.iter().map(|arg| self.arg(arg)).collect()
    }

    pub(super) fn arg(&mut self, arg: &Arg<'a>) -> Expr {
        let kind = match &arg.kind {
            ArgKind::Variable(name) => self.read_variable(name, arg.span).kind,
            ArgKind::Attribute(name) => self.read_attribute(name, arg.span).kind,
            ArgKind::Command(text) => self.command_value(Name { text, span: arg.span }),
            ArgKind::Call(call) => self.call(call, false).kind,
            ArgKind::List(elements) => Kind::List(self.args(elements)),
            ArgKind::Block(block) => Kind::Block(Box::new(self.function(block))),
            ArgKind::Interpolated(pieces) => self.interpolation(pieces),
            _ => Kind::Literal(literal_of(arg).unwrap_or(Literal::Null)),
        };
        kind.at(arg.span)
    }

    pub(super) fn check_count(
        &mut self,
        signature: &Signature,
        arity: (usize, usize),
        given: usize,
        span: Span,
    ) -> bool {
        let (fewest, most) = arity;
        if (fewest..=most).contains(&given) {
            return true;
        }
        let wanted = match (fewest, most) {
            (0, 0) => "no arguments".into(),
            (1, 1) => "1 argument".into(),
            (_, usize::MAX) => format!("{fewest} or more arguments"),
            _ if fewest == most => format!("{fewest} arguments"),
            _ => format!("{fewest} to {most} arguments"),
        };
        let quote = if given > most && signature.usage.contains("text") { "; put text in quotes" } else { "" };
        let error = self.diagnostics.error("E007", span, format!("`{}` takes {wanted}, not {given}", signature.name()));
        error.help(format!("the form is `{}`{quote}", signature.usage));
        false
    }

    fn interpolation(&mut self, pieces: &[Arg<'a>]) -> Kind {
        let (mut parts, mut values) = (vec![CompactString::default()], Vec::new());
        for piece in pieces {
            match (&piece.kind, parts.last_mut()) {
                (ArgKind::Quoted(text), Some(part)) => part.push_str(text),
                _ => {
                    values.push(self.arg(piece));
                    parts.push(CompactString::default());
                }
            }
        }
        Kind::Interpolate(parts, values)
    }

    fn call(&mut self, call: &Call<'a>, is_statement: bool) -> Expr {
        let Some((head, args)) = call.words.split_first() else { return Expr::null(call.span) };
        match head.kind {
            ArgKind::Word(text) => self.named_call(Name { text, span: head.span }, args, call.span, is_statement),
            ArgKind::Variable(_) | ArgKind::Command(_) | ArgKind::Call(_) => {
                let infix = ["=", "==", "!=", "+="].map(Some).contains(&args.first().and_then(Arg::word));
                if infix && args.len() == 2 {
                    let warning = self.diagnostics.warning("W007", args[0].span, "there are no infix operators");
                    warning.help("the command comes first: `set name value`, `[eq $a $b]`");
                }
                Kind::CallBlock(self.args(&call.words)).at(call.span)
            }
            ArgKind::Block(_) if !is_statement => Kind::CallBlock(self.args(&call.words)).at(call.span),
            _ if args.is_empty() => self.arg(head),
            ArgKind::Attribute(name) => {
                let (code, message, help) = match args[0].word() {
                    Some("::") => ("E004", "an attribute is declared at the top level", "move this line there".into()),
                    Some("=") if !is_statement => {
                        ("E019", "an assignment cannot stand inside `[ ]`", "make it a statement of its own".into())
                    }
                    _ => {
                        ("E019", "expected `=` and one value", format!("write `@{name} = value`, with a call in `[ ]`"))
                    }
                };
                self.diagnostics.error(code, call.span, message).help(help);
                Expr::null(call.span)
            }
            _ => {
                let error = self.diagnostics.error("E006", head.span, "expected a command");
                error.help("a call starts with its command, as in `+ 1 2`; a list is written in `( )`");
                Expr::null(call.span)
            }
        }
    }

    fn named_call(&mut self, name: Name<'a>, args: &[Arg<'a>], span: Span, is_statement: bool) -> Expr {
        if self.find_kept('&', name.text).is_some() {
            let def = self.read_kept('&', name.text, name.span);
            return Kind::CallBlock(std::iter::once(def).chain(self.args(args)).collect()).at(span);
        }
        if let Some(def) = self.defs.get(name.text).copied() {
            self.use_def(def.symbol, name.span);
            if args.len() < def.parameters {
                let plural = if def.parameters == 1 { "" } else { "s" };
                let message = format!("`{}` needs {} argument{plural}, not {}", name.text, def.parameters, args.len());
                let declared = self.analysis.symbols[def.symbol].span;
                let warning = self.diagnostics.warning("W008", span, message);
                warning.label("this is a run-time error").also(declared, "declared here");
            }
            return Kind::CallDef(def.index, self.args(args)).at(span);
        }
        if let Some((form, signature)) = stdlib::form(name.text) {
            return self.form(*form, signature, args, span, is_statement).at(span);
        }
        let Some(id) = self.builtin(name) else {
            if !matches!(name.text, "def" | "before" | "handle" | "after") {
                self.args(args);
            }
            return Expr::null(span);
        };
        let declared = &self.dialect.builtins[id as usize];
        self.check_count(declared.signature, declared.arity, args.len(), span);
        if id as usize >= stdlib::all().len() {
            self.note_arguments(declared.signature, args);
        }
        let shortcut = match name.text {
            "append" => Shortcut::Append,
            "with" => Shortcut::With,
            "slice" => Shortcut::Slice,
            "range" => Shortcut::Range,
            "field" => Shortcut::Field,
            "nth" => Shortcut::Nth,
            _ => Shortcut::None,
        };
        Kind::CallBuiltin(id, shortcut, self.args(args)).at(span)
    }

    fn note_arguments(&mut self, builtin: &'static Signature, args: &[Arg]) {
        for (position, arg) in args.iter().enumerate() {
            let literal = match arg.kind {
                ArgKind::Variable(name) if self.scopes.find(name).is_none() => {
                    self.consts.get(name).and_then(|found| found.literal.clone())
                }
                _ => literal_of(arg),
            };
            self.analysis.arguments.push(BuiltinArgument { builtin, position, literal, span: arg.span });
        }
    }

    fn use_def(&mut self, symbol: usize, span: Span) {
        self.note_read(symbol, span);
        if let Context::Attribute(_) = self.context {
            self.refuse_in_initializer(span, "a def");
        }
    }

    fn command_value(&mut self, name: Name<'a>) -> Kind {
        if self.find_kept('&', name.text).is_some() {
            return self.read_kept('&', name.text, name.span).kind;
        }
        if let Some(def) = self.defs.get(name.text).copied() {
            self.use_def(def.symbol, name.span);
            return Kind::Command(def.index);
        }
        if stdlib::form(name.text).is_some() {
            let message = format!("`{}` is a special form, so it cannot be a value", name.text);
            let help = match name.text {
                "let" | "set" | "const" => "write it as a statement, in a block if it is to run later".into(),
                form => format!("wrap it in a block: `{{ <x> {form} $x .. }}`"),
            };
            self.diagnostics.error("E015", name.span, message).help(help);
            return Kind::Literal(Literal::Null);
        }
        let Some(builtin) = self.builtin(name) else { return Kind::Literal(Literal::Null) };
        if let Some(&index) = self.wrappers.get(&builtin) {
            return Kind::Command(index);
        }
        let (fewest, most) = self.dialect.builtins[builtin as usize].arity;
        let parameters: Vec<u32> = (0..if fewest == most { most } else { 0 }).map(|_| self.new_variable()).collect();
        let (rest, body) = if fewest == most {
            let args = parameters.iter().map(|&variable| Kind::Variable(variable).at(name.span)).collect();
            (None, Kind::CallBuiltin(builtin, Shortcut::None, args))
        } else {
            let most = most.try_into().unwrap_or(u16::MAX);
            (Some(self.new_variable()), Kind::Spread { builtin, fewest: fewest as u16, most })
        };
        let index = self.module.functions.len() as u32;
        let (name, body) = (format!("&{}", name.text).into(), body.at(name.span));
        self.module.functions.push(Function { name, parameters, rest, is_command: true, body });
        self.wrappers.insert(builtin, index);
        Kind::Command(index)
    }

    fn builtin(&mut self, name: Name) -> Option<u16> {
        let found = self.dialect.by_name.get(name.text).map(|&id| (id, &self.dialect.builtins[id as usize]));
        let Some((id, declared)) = found.filter(|(_, found)| found.group != stdlib::INTERNAL || self.options.prelude)
        else {
            self.report_unknown_command(name);
            return None;
        };
        if matches!(self.context, Context::Attribute(_)) && !declared.signature.pure {
            self.refuse_in_initializer(name.span, &format!("`{}`, which is not pure", name.text));
        }
        Some(id)
    }

    fn report_unknown_command(&mut self, Name { text, span }: Name) {
        if matches!(text, "def" | "before" | "handle" | "after") {
            let what = if text == "def" { "a def" } else { "a handler" };
            let error = self.diagnostics.error("E004", span, format!("{what} cannot stand inside a block"));
            error.help("move it to the top level, or check for a missing `}` above");
            return;
        }
        let is_variable =
            self.scopes.find(text).is_some() || self.consts.contains_key(text) || self.find_kept('$', text).is_some();
        let wanted = if self.diagnostics.is_full() { 0 } else { usize::MAX };
        let builtins = self.dialect.signatures().map(|(_, signature)| signature.name()).chain(self.kept_names('&'));
        let error = self.diagnostics.error("E006", span, format!("there is no command `{text}`"));
        match text {
            "else" | "elif" => error.help(format!("`{text}` goes on the same line as the `}}` before it")),
            "say" | "emote" | "tell" | "sayto" => error.help(format!("for a game command, write `do \"{text} ..\"`")),
            "for" | "foreach" => error.help("write `each $things { <thing> .. }`"),
            "wait" | "sleep" => error.help("write `pause 3`"),
            _ if ["//", "/*", "--"].iter().any(|mark| text.starts_with(mark)) => {
                error.help("a comment starts with `#`")
            }
            "==" | "=" | "!=" => error.help("compare with `eq` and `ne`"),
            _ if is_variable => {
                error.help(format!("read the variable as `${text}`, or change it with `set {text} ..`"))
            }
            _ => error.suggest("", text, builtins.chain(self.defs.keys().copied()).take(wanted)),
        };
    }
}
