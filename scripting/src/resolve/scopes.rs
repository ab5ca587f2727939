//! Variables: where each is declared, and which one a name means.

use super::tree::{Expr, Function, Kind, Variable, VariableId};
use super::{Context, Resolver};
use crate::analysis::SymbolKind;
use crate::source::Span;
use crate::syntax::{Block, Name};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Scopes<'a> {
    bindings: Vec<Binding<'a>>,
    visible: FxHashMap<&'a str, usize>,
    /// For each open scope, its first binding and its extent.
    open: Vec<(usize, Span)>,
    /// How many called blocks lie around the code being read.
    pub function_depth: u32,
}

#[derive(Clone, Copy)]
pub struct Binding<'a> {
    name: &'a str,
    pub variable: VariableId,
    pub symbol: usize,
    pub constant: bool,
    function_depth: u32,
    shadows: Option<usize>,
}

impl<'a> Scopes<'a> {
    pub fn open(&mut self, extent: Span) {
        self.open.push((self.bindings.len(), extent));
    }

    pub fn close(&mut self) {
        let first = self.open.pop().map_or(0, |(first, _)| first);
        for binding in self.bindings.drain(first..).rev() {
            match binding.shadows {
                Some(outer) => self.visible.insert(binding.name, outer),
                None => self.visible.remove(binding.name),
            };
        }
    }

    pub fn find(&self, name: &str) -> Option<Binding<'a>> {
        self.visible.get(name).map(|&index| self.bindings[index])
    }

    pub fn depth(&self) -> usize {
        self.open.len()
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn new_variable(&mut self) -> VariableId {
        self.module.variables.push(Variable::default());
        self.module.variables.len() as u32 - 1
    }

    pub(super) fn declare(&mut self, name: Name<'a>, kind: SymbolKind, constant: bool) -> VariableId {
        let (first, extent) = self.scopes.open.last().copied().unwrap_or_default();
        let shadows = self.scopes.visible.insert(name.text, self.scopes.bindings.len());
        if let Some(earlier) = shadows.filter(|&index| index >= first) {
            let error = self.report_duplicate(name, self.scopes.bindings[earlier].symbol);
            if kind == SymbolKind::Local {
                error.help(format!("to change it, write `set {} ..`", name.text));
            }
        }
        let symbol = self.add_symbol(name, kind, name.span.to(extent));
        let (variable, function_depth) = (self.new_variable(), self.scopes.function_depth);
        self.scopes.bindings.push(Binding { name: name.text, variable, symbol, constant, function_depth, shadows });
        variable
    }

    /// Finds a local, and notes if a block captures it by this.
    pub(super) fn reach(&mut self, name: &str) -> Option<Binding<'a>> {
        let binding = self.scopes.find(name)?;
        self.module.variables[binding.variable as usize].captured |=
            binding.function_depth < self.scopes.function_depth;
        Some(binding)
    }

    /// A block that is called, as opposed to one that a form runs in place.
    pub(super) fn function(&mut self, block: &Block<'a>) -> Function {
        self.scopes.function_depth += 1;
        self.scopes.open(block.span);
        let (names, rest) = block.parameters.as_ref().map_or((&[][..], None), |list| (&list.names[..], list.rest));
        let parameters = names.iter().map(|&name| self.declare(name, SymbolKind::Parameter, false)).collect();
        let rest = rest.map(|name| self.declare(name, SymbolKind::Parameter, false));
        let body = Kind::Scope(self.statements(block)).at(block.span);
        self.scopes.close();
        self.scopes.function_depth -= 1;
        Function { name: "".into(), parameters, rest, is_command: false, body }
    }

    pub(super) fn read_variable(&mut self, name: &str, span: Span) -> Expr {
        if let Some(binding) = self.reach(name) {
            self.note_read(binding.symbol, span);
            return Kind::Variable(binding.variable).at(span);
        }
        if self.find_kept('$', name).is_some() {
            return self.read_kept('$', name, span);
        }
        let Some(found) = self.consts.get(name) else { return self.unbound(name, span) };
        let (index, symbol) = (found.index, found.symbol);
        let kind = found.literal.clone().filter(|_| found.folded).map_or(Kind::Const(index), Kind::Literal);
        self.note_read(symbol, span);
        let declared = self.analysis.symbols[symbol].span;
        if let Context::Attribute(_) = self.context {
            self.refuse_in_initializer(span, "a const");
        } else if index >= self.consts_ready && self.scopes.function_depth == 0 {
            let error = self.diagnostics.error("E016", span, format!("`${name}` is read before it has a value"));
            error.also(declared, "it gets its value here").help("consts are set in order: move this one down");
        }
        kind.at(span)
    }

    pub(super) fn refuse_in_initializer(&mut self, span: Span, what: &str) {
        let error = self.diagnostics.error("E018", span, format!("an attribute's initializer cannot use {what}"));
        error.help("it sees literals, pure built-ins and earlier attributes; do the rest in `after init`");
    }

    pub(super) fn variable_names(&self) -> Vec<&'a str> {
        if self.diagnostics.is_full() {
            return Vec::new();
        }
        self.scopes.visible.keys().chain(self.consts.keys()).copied().chain(self.kept_names('$')).collect()
    }

    fn unbound(&mut self, name: &str, span: Span) -> Expr {
        let injected = self.dialect.events().iter().any(|event| event.binds.contains(&name));
        let message = format!("there is no variable `${name}` here");
        match self.context {
            Context::Handler(None) if injected => {}
            Context::Handler(Some(event)) if injected => {
                let message = format!("`{}` does not supply `${name}`", event.name);
                let supplied: Vec<String> = event.binds.iter().map(|name| format!("`${name}`")).collect();
                let supplied = if supplied.is_empty() { "no names".into() } else { supplied.join(", ") };
                let warning = self.diagnostics.warning("W002", span, &message);
                warning.label("reading it is a run-time error").help(format!("it supplies {supplied}"));
                return Kind::Fail(message.into()).at(span);
            }
            Context::Def if injected => {
                let help = format!("a def does not see `${name}`: pass it in");
                self.diagnostics.error("E005", span, message).help(help);
            }
            Context::Const | Context::Attribute(_) if injected => {
                self.diagnostics.error("E005", span, message).help(format!("only a handler is given `${name}`"));
            }
            _ => {
                let help = if self.attributes.contains_key(name) {
                    format!("the attribute is `@{name}`, and in a string `${{@{name}}}`")
                } else if self.defs.contains_key(name) || self.dialect.by_name.contains_key(name) {
                    format!("`{name}` is a command: call it as `[{name} ..]`, or pass it as `&{name}`")
                } else if name.starts_with(|c: char| c.is_ascii_digit()) {
                    format!("for a dollar sign in a string, write `\\${name}`")
                } else {
                    format!("make it first, with `let {name} ..`")
                };
                let names = self.variable_names();
                self.diagnostics.error("E005", span, message).help(help).suggest("$", name, names);
            }
        }
        Expr::null(span)
    }
}
