//! Defs, consts, attributes and handlers.

use super::calls::literal_of;
use super::tree::{Expr, Function, Kind};
use super::{Attribute, Const, Context, Def, Resolver};
use crate::analysis::SymbolKind;
use crate::bytecode::{Handler, Lifetime, Literal};
use crate::diagnostic::Diagnostics;
use crate::dialect::{Event, Filter, Phase};
use crate::source::Span;
use crate::stdlib;
use crate::syntax::{Arg, ArgKind, Block, Call, File, Item, ItemKind, Name};
use rustc_hash::FxHashMap;

/// A const's literal is copied to each use, so a long one is read at run time instead.
const LONGEST_FOLDED: usize = 100;

/// The unguarded handler that takes a filter word, or (`None`) everything, for each phase and event.
type Takers = FxHashMap<(usize, usize, Option<Literal>), Span>;

/// The bodies that are gathered from all over the file.
#[derive(Default)]
struct Gathered {
    attributes: Vec<Expr>,
    /// The const initializers; with `Options::statements`, the statements too.
    main: Vec<Expr>,
    takers: Takers,
}

impl<'a> Resolver<'a> {
    pub(super) fn file(&mut self, file: &'a File<'a>) {
        let whole = Span::from(0..self.source.text().len());
        let mut nothing_has_run = true;
        self.declare_kept(file);
        for item in &file.items {
            self.declare_item(item, whole, &mut nothing_has_run);
        }
        // A const may take its lifetime from an attribute further down.
        for item in &file.items {
            if let ItemKind::Const { name, value } = &item.kind {
                let lifetime = self.lifetime(value);
                self.consts.entry(name.text).and_modify(|found| found.lifetime = lifetime);
            }
        }
        self.scopes.open(whole);
        let given = self.options.statements.iter().flatten().map(|text| Name { text, span: Span::default() });
        let parameters = given.map(|name| self.declare(name, SymbolKind::Injected, false)).collect();
        self.scopes.open(whole);

        let mut gathered = Gathered::default();
        if self.is_at_prompt() {
            for (name, def) in self.defs.clone() {
                gathered.main.push(self.keep('&', name, None, Kind::Command(def.index).at(whole)));
            }
        }
        let mut muted = Diagnostics::new(self.source);
        for item in &file.items {
            if item.damaged {
                std::mem::swap(self.diagnostics, &mut muted);
            }
            self.item(item, &mut gathered);
            if item.damaged {
                std::mem::swap(self.diagnostics, &mut muted);
            }
        }

        if !gathered.attributes.is_empty() {
            self.module.set_attributes =
                Some(self.add_function("the attributes", Vec::new(), gathered.attributes, whole));
        }
        if self.options.statements.is_some() {
            self.module.statements = Some(self.add_function("the top level", parameters, gathered.main, whole));
        } else if self.consts.values().any(|found| !found.folded) {
            self.module.set_consts = Some(self.add_function("the consts", Vec::new(), gathered.main, whole));
        }
    }

    pub(super) fn add_function(&mut self, name: &str, parameters: Vec<u32>, body: Vec<Expr>, span: Span) -> u32 {
        let body = Kind::Scope(body).at(span);
        self.module.functions.push(Function { name: name.into(), parameters, rest: None, is_command: false, body });
        self.module.functions.len() as u32 - 1
    }

    fn declare_item(&mut self, item: &'a Item<'a>, whole: Span, nothing_has_run: &mut bool) {
        match &item.kind {
            ItemKind::Def { name, body } => {
                let builtin =
                    self.dialect.by_name.get(name.text).map(|&id| self.dialect.builtins[id as usize].signature);
                let taken = stdlib::form(name.text).map(|(_, signature)| signature).or(builtin);
                if let Some(earlier) = self.defs.get(name.text) {
                    self.report_duplicate(*name, earlier.symbol);
                } else if taken.is_some_and(|signature| signature.reserved) {
                    let error = self.diagnostics.error("E009", name.span, format!("`{}` is a built-in", name.text));
                    error.help("give the def another name");
                } else {
                    let index = self.add_function("", Vec::new(), Vec::new(), item.span);
                    let symbol = self.add_symbol(*name, SymbolKind::Def, whole);
                    let parameters = body.parameters.as_ref().map_or(0, |list| list.names.len());
                    self.defs.insert(name.text, Def { index, symbol, parameters });
                }
            }
            ItemKind::Const { .. } if self.is_at_prompt() => {}
            ItemKind::Const { name, value } => {
                if let Some(earlier) = self.consts.get(name.text) {
                    self.report_duplicate(*name, earlier.symbol);
                    return;
                }
                let literal = literal_of(value);
                *nothing_has_run &= literal.is_some();
                let literal = literal.filter(|_| value.span.range().len() <= LONGEST_FOLDED);
                let (index, lifetime) = (self.module.consts.len() as u32, Lifetime::Frame);
                let folded = *nothing_has_run && literal.is_some();
                let symbol = self.add_symbol(*name, SymbolKind::Const, whole);
                self.consts.insert(name.text, Const { index, symbol, lifetime, literal, folded });
                self.module.consts.push(name.text.into());
            }
            ItemKind::Attribute { name, lifetime: word, .. } => {
                if let Some(earlier) = self.attributes.get(name.text) {
                    self.report_duplicate(*name, earlier.symbol);
                    return;
                }
                let lifetime = Lifetime::ALL.into_iter().find(|lifetime| lifetime.name() == word.text);
                let lifetime = lifetime.unwrap_or_else(|| {
                    let error = self.diagnostics.error("E017", word.span, format!("`{}` is no lifetime", word.text));
                    error.help("write `frame`, `script` or `persistent`");
                    error.suggest("", word.text, Lifetime::ALL.map(Lifetime::name));
                    Lifetime::Frame
                });
                let index = self.module.attributes.len() as u32;
                let symbol = self.add_symbol(*name, SymbolKind::Attribute, whole);
                self.attributes.insert(name.text, Attribute { index, symbol, lifetime, lifetime_span: word.span });
                self.module.attributes.push((name.text.into(), lifetime));
            }
            ItemKind::Statement(_) => *nothing_has_run = false,
            ItemKind::Handler { .. } => {}
        }
    }

    fn item(&mut self, item: &'a Item<'a>, gathered: &mut Gathered) {
        let loose = self.options.statements.is_some();
        match &item.kind {
            ItemKind::Def { name, body } => {
                let function = self.apart(Context::Def, |this| this.function(body));
                if let Some(def) = self.defs.get(name.text) {
                    let name = compact_str::format_compact!("def {:.80}", name.text);
                    self.module.functions[def.index as usize] = Function { name, is_command: true, ..function };
                }
            }
            ItemKind::Const { name, value } if self.is_at_prompt() => {
                self.context = Context::Statements;
                let (lifetime, value) = (self.lifetime(value), self.arg(value));
                gathered.main.push(self.keep('$', name.text, Some(lifetime), value));
            }
            ItemKind::Const { name, value } => {
                self.context = if loose { Context::Statements } else { Context::Const };
                if let Some(local) = self.scopes.find(name.text) {
                    self.report_duplicate(*name, local.symbol);
                }
                let value = Box::new(if loose { self.arg(value) } else { self.in_scope(value) });
                let index = self.consts.get(name.text).map_or(0, |found| found.index);
                self.consts_ready = self.consts_ready.max(index + 1);
                gathered.main.push(Kind::SetConst(index, value).at(item.span));
            }
            ItemKind::Attribute { name, value, .. } => {
                let index = self.attributes.get(name.text).map_or(0, |found| found.index);
                let value = Box::new(self.apart(Context::Attribute(index), |this| this.in_scope(value)));
                gathered.attributes.push(match self.attributes.get(name.text).filter(|_| self.is_at_prompt()) {
                    Some(found) => self.keep('@', name.text, Some(found.lifetime), *value),
                    None => Kind::SetAttribute { index, value, initial: true }.at(item.span),
                });
            }
            ItemKind::Handler { phase, event, .. } if loose => {
                let error = self.diagnostics.error("E004", phase.span.to(event.span), "a handler needs an owner");
                error.help("handlers go in a script file; here, write the statements themselves");
            }
            ItemKind::Handler { phase, event, filter, body } => {
                self.handler(*phase, *event, filter.as_ref(), body, &mut gathered.takers);
            }
            ItemKind::Statement(call) if loose => {
                self.context = Context::Statements;
                gathered.main.push(self.statement(call));
            }
            ItemKind::Statement(call) => self.refuse_statement(call),
        }
    }

    /// Reads an item that sees none of the top level's locals, and runs when every const is set.
    fn apart<T>(&mut self, context: Context, read: impl FnOnce(&mut Self) -> T) -> T {
        let scopes = std::mem::take(&mut self.scopes);
        let ready = std::mem::replace(&mut self.consts_ready, u32::MAX);
        self.context = context;
        let result = read(self);
        (self.scopes, self.consts_ready) = (scopes, ready);
        result
    }

    fn in_scope(&mut self, value: &Arg<'a>) -> Expr {
        self.scopes.open(value.span);
        let value = self.arg(value);
        self.scopes.close();
        value
    }

    fn refuse_statement(&mut self, call: &Call) {
        let Some(head) = call.words.first() else { return };
        let has_body = matches!(call.words.last(), Some(Arg { kind: ArgKind::Block(_), .. }));
        let is_event = |arg: &Arg| self.dialect.events().iter().any(|event| arg.word() == Some(event.name));
        match head.word() {
            Some(word) if has_body && call.words.get(1).is_some_and(is_event) => {
                let error = self.diagnostics.error("E011", head.span, format!("`{word}` is no phase"));
                error.help("write `before`, `handle` or `after`").suggest("", word, Phase::ALL.map(Phase::name));
            }
            word => {
                let message = "only defs, consts, attributes and handlers can stand at the top level";
                let error = self.diagnostics.error("E004", head.span, message);
                error.help(match (word, &head.kind) {
                    (Some("let"), _) => "use `const`, or an attribute for what changes: `@name :: script = 0`",
                    (Some("//" | "/*" | "--"), _) => "a comment starts with `#`",
                    (_, ArgKind::Attribute(_)) => "declare an attribute as `@name :: script = 0`, with the spaces",
                    _ => "put it in a handler, such as `after load { .. }`",
                });
                error.suggest("", word.unwrap_or(""), ["const", "before", "handle", "after"]);
            }
        }
    }

    fn handler(&mut self, phase: Name, name: Name, filter: Option<&Arg>, body: &Block<'a>, takers: &mut Takers) {
        let events = self.dialect.events();
        let index = events.iter().position(|event| event.name == name.text);
        let event = index.map(|index| &events[index]);
        if event.is_none() {
            let error = self.diagnostics.error("E011", name.span, format!("there is no event `{}`", name.text));
            error.help(format!("to catch a verb, write `command ({})`", name.text));
            error.suggest("", name.text, events.iter().map(|event| event.name));
        }
        if let Some(parameters) = &body.parameters {
            let error = self.diagnostics.error("E012", parameters.span, "a handler takes no parameters");
            error.help("remove the list: the event supplies names such as `$self` and `$actor`");
        }
        self.may_decline = false;
        let first_symbol = self.analysis.symbols.len();
        let binds = event.map_or(&[][..], |event| event.binds);
        let (parameters, statements) = self.apart(Context::Handler(event), |this| {
            this.scopes.open(body.span);
            let inject = |text| this.declare(Name { text, span: name.span }, SymbolKind::Injected, false);
            let parameters: Vec<u32> = binds.iter().copied().map(inject).collect();
            this.scopes.open(body.span);
            // The list is refused above; its names would only echo that.
            for name in body.parameters.iter().flat_map(|list| list.names.iter().chain(&list.rest)) {
                this.declare(*name, SymbolKind::Parameter, false);
            }
            (parameters, this.statements(body))
        });
        let (Some(index), Some(event)) = (index, event) else { return };

        let span = phase.span.to(filter.map_or(name.span, |filter| filter.span));
        let phase_span = phase.span;
        let phase = Phase::ALL.into_iter().find(|known| known.name() == phase.text).unwrap_or(Phase::After);
        if !event.phases.contains(&phase) {
            let message = format!("`{}` has no `{}` phase, so this never runs", event.name, phase.name());
            let help = format!("write `{} {}`", event.phases.first().map_or("after", |phase| phase.name()), event.name);
            self.diagnostics.warning("W001", phase_span, message).help(help);
        }
        let symbols = &self.analysis.symbols[first_symbol..][..binds.len()];
        let reads = symbols.iter().rev().fold(0, |mask, symbol| mask << 1 | u32::from(symbol.read));
        let function = self.add_function(&[phase.name(), event.name].join(" "), parameters, statements, body.span);
        let filter = filter.map_or(Vec::new(), |filter| self.filter(event, filter));
        let handler = Handler { phase, event: index, filter, span, function, reads };
        self.check_hidden(&handler, takers);
        self.module.handlers.push(handler);
    }

    fn filter(&mut self, event: &Event, filter: &Arg) -> Vec<(Literal, Span)> {
        let ArgKind::List(words) = &filter.kind else { return Vec::new() };
        let message = || format!("`{}` takes no filter", event.name);
        match event.filter {
            Filter::Forbidden => drop(self.diagnostics.error("E012", filter.span, message()).help("remove it")),
            Filter::Ignored => {
                let warning = self.diagnostics.warning("W006", filter.span, message());
                warning.label("this is ignored").help("test with `require` in the body");
            }
            Filter::Of(_) => {}
        }
        let mut literals = Vec::new();
        for word in words {
            match literal_of(word) {
                Some(Literal::Text(text)) => literals.push((Literal::Text(text.to_lowercase()), word.span)),
                Some(number @ Literal::Int(_)) => literals.push((number, word.span)),
                _ => {
                    let error =
                        self.diagnostics.error("E012", word.span, "a filter holds only words, ints and strings");
                    error.help("write the value itself, or test with `require` in the body");
                }
            }
        }
        if matches!(event.filter, Filter::Of(_)) { literals } else { Vec::new() }
    }

    fn check_hidden(&mut self, handler: &Handler, takers: &mut Takers) {
        let key = |word: Option<&Literal>| (handler.phase as usize, handler.event, word.cloned());
        let by_words: Option<Vec<&Span>> =
            handler.filter.iter().map(|(word, _)| takers.get(&key(Some(word)))).collect();
        if let Some(&earlier) = takers.get(&key(None)).or(by_words.and_then(|spans| spans.first().copied())) {
            let warning = self.diagnostics.warning("W004", handler.span, "this handler never runs");
            warning.also(earlier, "this one comes first, and has no guard");
            warning.help("move it above the other, or give the other a `require`");
        }
        if !self.may_decline {
            let words = handler.filter.iter().map(|(word, _)| Some(word));
            for word in words.chain(handler.filter.is_empty().then_some(None)) {
                takers.entry(key(word)).or_insert(handler.span);
            }
        }
    }
}
