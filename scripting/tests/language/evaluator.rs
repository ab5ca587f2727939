//! The language as plainly as it can be written: a walk over the syntax tree, with names looked up as it goes.

use mudlark_script::syntax::{Arg, ArgKind, Block, Call, File, ItemKind};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone)]
enum Value<'t> {
    Null,
    Bool(bool),
    Int(i64),
    Text(String),
    List(Rc<Vec<Value<'t>>>),
    Snapshot(Rc<Vec<Value<'t>>>),
    /// The sequence, the block, and whether it selects or maps.
    Lazy(Rc<(Value<'t>, Value<'t>, bool)>),
    Record(BTreeMap<String, Value<'t>>),
    Block(Rc<(&'t Block<'t>, Scope<'t>)>),
    Command(&'t str),
}

/// Innermost last.
type Scope<'t> = Vec<(&'t str, Rc<RefCell<Value<'t>>>)>;

enum Leave<'t> {
    Return(Value<'t>),
    Break,
    Continue,
    /// The execution's end, as [`crate::cases::ending`] words it.
    End(&'static str),
}

type Flow<'t, T = Value<'t>> = Result<T, Leave<'t>>;
type Visit<'v, 't> = &'v mut dyn FnMut(Value<'t>) -> Flow<'t, bool>;

const MISMATCH: &str = "must be";
pub const GAVE_UP: &str = "gave up";

struct Evaluator<'t> {
    defs: BTreeMap<&'t str, &'t Block<'t>>,
    transcript: RefCell<Vec<String>>,
    work: std::cell::Cell<usize>,
}

/// What the statements log and pause, and then their value as text or words of their error.
pub fn evaluate<'t>(file: &'t File<'t>) -> (Vec<String>, Result<String, &'static str>) {
    let (mut defs, mut statements) = (BTreeMap::new(), Vec::new());
    for item in &file.items {
        match &item.kind {
            ItemKind::Def { name, body } => drop(defs.insert(name.text, body)),
            ItemKind::Statement(call) => statements.push(call),
            _ => unreachable!("only defs and statements are generated"),
        }
    }
    let (evaluator, mut scope) = (Evaluator { defs, transcript: RefCell::default(), work: 0.into() }, Scope::new());
    let last = statements.into_iter().try_fold(Value::Null, |_, call| evaluator.statement(call, &mut scope));
    let end = called(last).and_then(|value| evaluator.text(&value));
    (evaluator.transcript.take(), end.map_err(|leave| if let Leave::End(end) = leave { end } else { unreachable!() }))
}

/// What gets out of a call.
fn called(flow: Flow) -> Flow {
    match flow {
        Err(Leave::Return(value)) => Ok(value),
        Err(Leave::Break | Leave::Continue) => Err(Leave::End("stopped")),
        other => other,
    }
}

fn int<'t>(value: &Value) -> Flow<'t, i64> {
    if let Value::Int(number) = value { Ok(*number) } else { Err(Leave::End("must be an int")) }
}

fn bool<'t>(value: Value) -> Flow<'t, bool> {
    if let Value::Bool(value) = value { Ok(value) } else { Err(Leave::End("must be a bool")) }
}

fn equal<'t>(a: &Value<'t>, b: &Value<'t>, in_record: bool) -> bool {
    use Value::*;
    match (a, b) {
        (Null, Null) => true,
        (Bool(a), Bool(b)) => a == b,
        (Int(a), Int(b)) => a == b,
        (Text(a), Text(b)) => a == b,
        (List(a) | Snapshot(a), List(b) | Snapshot(b)) if in_record => {
            a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| equal(a, b, true))
        }
        (List(a), List(b)) => Rc::ptr_eq(a, b),
        (Record(a), Record(b)) => a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| equal(a, b, true)),
        (Block(a), Block(b)) => Rc::ptr_eq(a, b),
        (Command(a), Command(b)) => a == b,
        _ => false,
    }
}

impl<'t> Evaluator<'t> {
    fn pay<T>(&self, work: usize, value: T) -> Flow<'t, T> {
        self.work.set(self.work.get() + work);
        if self.work.get() > 3000 { Err(Leave::End(GAVE_UP)) } else { Ok(value) }
    }

    fn statement(&self, call: &'t Call<'t>, scope: &mut Scope<'t>) -> Flow<'t> {
        match &call.words[..] {
            [lone @ Arg { kind: ArgKind::Variable(_), .. }] => match self.arg(lone, scope)? {
                block @ (Value::Block(_) | Value::Command(_)) => self.apply(&block, Vec::new()),
                other => Ok(other),
            },
            [lone] if lone.word().is_none() => self.arg(lone, scope),
            [head, name, value] if head.word() == Some("let") => {
                let value = self.arg(value, scope)?;
                scope.push((name.word().unwrap(), Rc::new(value.into())));
                Ok(Value::Null)
            }
            _ => self.call(call, scope),
        }
    }

    fn args(&self, args: &'t [Arg<'t>], scope: &Scope<'t>) -> Flow<'t, Vec<Value<'t>>> {
        args.iter().map(|arg| self.arg(arg, scope)).collect()
    }

    fn arg(&self, arg: &'t Arg<'t>, scope: &Scope<'t>) -> Flow<'t> {
        Ok(match &arg.kind {
            ArgKind::Null => Value::Null,
            ArgKind::Bool(value) => Value::Bool(*value),
            ArgKind::Int(number) => Value::Int(*number),
            ArgKind::Word(word) => Value::Text(word.to_string()),
            ArgKind::Quoted(text) => Value::Text(text.to_string()),
            ArgKind::Interpolated(pieces) => {
                Value::Text(self.args(pieces, scope)?.iter().map(|piece| self.text(piece)).collect::<Flow<_>>()?)
            }
            ArgKind::Variable(name) => scope.iter().rfind(|(found, _)| found == name).unwrap().1.borrow().clone(),
            ArgKind::Command(name) => Value::Command(name),
            ArgKind::Call(call) => self.call(call, scope)?,
            ArgKind::List(elements) => Value::List(self.args(elements, scope)?.into()),
            ArgKind::Block(block) => Value::Block(Rc::new((block, scope.clone()))),
            other => unreachable!("{other:?}"),
        })
    }

    fn enter(&self, block: &'t Block<'t>, scope: &Scope<'t>, args: Vec<Value<'t>>) -> Flow<'t> {
        let (mut scope, mut args) = (self.pay(5, scope.clone())?, args.into_iter());
        if let Some(parameters) = &block.parameters {
            for name in &parameters.names {
                scope.push((name.text, Rc::new(args.next().ok_or(Leave::End("too few arguments"))?.into())));
            }
            scope.extend(parameters.rest.map(|name| (name.text, Rc::new(Value::List(Rc::new(args.collect())).into()))));
        }
        block.statements.iter().try_fold(Value::Null, |_, statement| self.statement(statement, &mut scope))
    }

    fn apply(&self, callee: &Value<'t>, args: Vec<Value<'t>>) -> Flow<'t> {
        match callee {
            Value::Block(closure) => called(self.enter(closure.0, &closure.1, args)),
            Value::Command(name) => match self.defs.get(name) {
                Some(body) => called(self.enter(body, &Scope::new(), args)),
                None => self.builtin(name, &args),
            },
            _ => Err(Leave::End("must be a block")),
        }
    }

    /// A form's literal body, which `return`, `break` and `continue` pass through.
    fn body(&self, body: &'t Arg<'t>, scope: &Scope<'t>, args: Vec<Value<'t>>) -> Flow<'t> {
        let ArgKind::Block(block) = &body.kind else { unreachable!("{body:?}") };
        self.enter(block, scope, args)
    }

    fn call(&self, call: &'t Call<'t>, scope: &Scope<'t>) -> Flow<'t> {
        let (head, args) = call.words.split_first().unwrap();
        let arg = |index: usize| self.arg(&args[index], scope);
        let Some(name) = head.word() else { return self.apply(&self.arg(head, scope)?, self.args(args, scope)?) };
        match name {
            "set" => {
                let variable = &scope.iter().rfind(|(found, _)| Some(*found) == args[0].word()).unwrap().1;
                variable.replace(arg(1)?);
                Ok(Value::Null)
            }
            "if" => {
                for branch in args.chunks(3) {
                    match branch {
                        [last] => return self.body(last, scope, Vec::new()),
                        _ if bool(self.arg(&branch[0], scope)?)? => return self.body(&branch[1], scope, Vec::new()),
                        _ => {}
                    }
                }
                Ok(Value::Null)
            }
            "while" => loop {
                let pass = || match bool(self.body(&args[0], scope, Vec::new())?)? {
                    true => self.body(&args[1], scope, Vec::new()),
                    false => Err(Leave::Break),
                };
                match pass() {
                    Ok(_) | Err(Leave::Continue) => {}
                    Err(Leave::Break) => return Ok(Value::Null),
                    Err(other) => return Err(other),
                }
            },
            "each" | "every" | "some" => self.repeat(name, arg(0)?, &args[1], scope),
            "and" | "or" => {
                let stop_at = name == "or";
                for index in 0..args.len() {
                    if bool(arg(index)?)? == stop_at {
                        return Ok(Value::Bool(stop_at));
                    }
                }
                Ok(Value::Bool(!stop_at))
            }
            // A sum fails as soon as it can, before its later arguments are worked out.
            "+" | "*" => (1..args.len()).try_fold(arg(0)?, |sum, index| self.builtin(name, &[sum, arg(index)?])),
            "return" => Err(Leave::Return(arg(0)?)),
            "break" => Err(Leave::Break),
            "continue" => Err(Leave::Continue),
            "halt" => Err(Leave::End("stopped")),
            _ => self.apply(&Value::Command(name), self.args(args, scope)?),
        }
    }

    fn repeat(&self, name: &str, sequence: Value<'t>, body: &'t Arg<'t>, scope: &Scope<'t>) -> Flow<'t> {
        let callee = if let ArgKind::Block(_) = body.kind { None } else { Some(self.arg(body, scope)?) };
        let mut decided = false;
        self.walk(&sequence, &mut |element| match callee.as_ref().map_or_else(
            || self.body(body, scope, vec![element.clone()]),
            |callee| self.apply(callee, vec![element.clone()]),
        ) {
            Err(Leave::Break) => Ok(false),
            Err(Leave::Continue) => Ok(true),
            result if name == "each" => result.map(|_| true),
            result => {
                decided = bool(result?)? == (name == "some");
                Ok(!decided)
            }
        })?;
        Ok(if name == "each" { Value::Null } else { Value::Bool(decided == (name == "some")) })
    }

    /// Visits elements for as long as `visit` gives true.
    fn walk(&self, sequence: &Value<'t>, visit: Visit<'_, 't>) -> Flow<'t, ()> {
        match sequence {
            Value::Null => Ok(()),
            Value::List(elements) | Value::Snapshot(elements) => {
                for element in elements.iter() {
                    if !visit(self.pay(1, element.clone())?)? {
                        break;
                    }
                }
                Ok(())
            }
            Value::Lazy(lazy) => {
                self.walk(&lazy.0, &mut |element| match (self.apply(&lazy.1, vec![element.clone()])?, lazy.2) {
                    (mapped, false) => visit(mapped),
                    (keeps, true) => Ok(!bool(keeps)? || visit(element)?),
                })
            }
            _ => Err(Leave::End(MISMATCH)),
        }
    }

    fn elements(&self, sequence: &Value<'t>, most: usize) -> Flow<'t, Vec<Value<'t>>> {
        let mut elements = Vec::new();
        self.walk(sequence, &mut |element| {
            elements.push(element);
            Ok(elements.len() < most)
        })?;
        Ok(elements)
    }

    fn text(&self, value: &Value<'t>) -> Flow<'t, String> {
        let settled = self.settled(value)?;
        let parts = match &settled {
            Value::Null => return Ok(String::new()),
            Value::Bool(value) => return Ok(value.to_string()),
            Value::Int(number) => return Ok(number.to_string()),
            Value::Text(text) => return self.pay(text.len() / 8, text.clone()),
            Value::Block(_) | Value::Command(_) => return Ok("<block>".into()),
            Value::Record(fields) => {
                fields.iter().flat_map(|(key, value)| [Value::Text(key.clone()), value.clone()]).collect()
            }
            sequence => self.elements(sequence, usize::MAX)?,
        };
        let braced = |text: String| if text.contains([' ', '{', '}']) { format!("{{{text}}}") } else { text };
        Ok(parts.iter().map(|part| self.text(part).map(braced)).collect::<Flow<Vec<_>>>()?.join(" "))
    }

    /// With nothing lazy in it. Each element is worked out in full before the next is asked for.
    fn settled(&self, value: &Value<'t>) -> Flow<'t> {
        Ok(match value {
            Value::Record(fields) => Value::Record(
                fields.iter().map(|(key, value)| Ok((key.clone(), self.settled(value)?))).collect::<Flow<_>>()?,
            ),
            Value::List(_) | Value::Snapshot(_) | Value::Lazy(_) => {
                let mut elements = Vec::new();
                self.walk(value, &mut |element| {
                    self.settled(&element).map(|element| elements.push(element)).map(|()| true)
                })?;
                Value::Snapshot(elements.into())
            }
            other => other.clone(),
        })
    }

    fn builtin(&self, name: &str, args: &[Value<'t>]) -> Flow<'t> {
        use Value::*;
        let (number, text) = (|index: usize| int(&args[index]), |index: usize| self.text(&args[index]));
        let all = || self.elements(&args[0], usize::MAX);
        let arithmetic = |result: Option<i64>| result.map(Int).ok_or(Leave::End("overflow"));
        let divisor = || number(0).and(number(1)).and_then(|b| if b == 0 { Err(Leave::End("by zero")) } else { Ok(b) });
        let note = |line: String| self.transcript.borrow_mut().push(line);
        Ok(match (name, args) {
            ("+", _) => arithmetic(number(0)?.checked_add(number(1)?))?,
            ("-", _) => arithmetic(number(0)?.checked_sub(number(1)?))?,
            ("*", _) => arithmetic(number(0)?.checked_mul(number(1)?))?,
            ("/", _) => arithmetic(number(0)?.checked_div(divisor()?))?,
            ("%", _) => Int(number(0)?.wrapping_rem(divisor()?)),
            ("abs", _) => arithmetic(number(0)?.checked_abs())?,
            ("min", _) => Int(number(0)?.min(number(1)?)),
            ("max", _) => Int(number(0)?.max(number(1)?)),
            ("lt", _) => Bool(number(0)? < number(1)?),
            ("le", _) => Bool(number(0)? <= number(1)?),
            ("gt", _) => Bool(number(0)? > number(1)?),
            ("ge", _) => Bool(number(0)? >= number(1)?),
            ("eq" | "ne", [a, b]) => Bool(equal(a, b, false) == (name == "eq")),
            ("not", [value]) => Bool(!bool(value.clone())?),
            ("isnull", [value]) => Bool(matches!(value, Null)),
            ("log", _) => text(0).map(note).map(|()| Null)?,
            ("pause", _) => number(0).map(|pulses| note(format!("pause {}", pulses.max(1)))).map(|()| Null)?,
            ("str", _) => Text(text(0)?),
            ("upper", _) => Text(text(0)?.to_uppercase()),
            ("sub", _) => {
                Text(text(0)?.chars().skip(number(1)?.max(0) as usize).take(number(2)?.max(0) as usize).collect())
            }
            ("words", _) => Snapshot(Rc::new(text(0)?.split_whitespace().map(|word| Text(word.into())).collect())),
            ("len", [Record(fields)]) => Int(fields.len() as i64),
            ("count", _) | ("len", [List(_) | Snapshot(_) | Lazy(_)]) => Int(all()?.len() as i64),
            ("len", _) => Int(text(0)?.chars().count() as i64),
            ("range", _) => {
                let (low, high) = (number(0)?, number(1)?);
                let elements = self.pay(high.saturating_sub(low).clamp(0, 9999) as usize, low..high)?;
                // Wrapped, so that it is equal to nothing even inside a record.
                Lazy(Rc::new((Snapshot(Rc::new(elements.map(Int).collect())), Command("same"), false)))
            }
            ("same", [value]) => value.clone(),
            (
                "select" | "map",
                [sequence @ (Null | List(_) | Snapshot(_) | Lazy(_)), block @ (Block(_) | Command(_))],
            ) => Lazy(Rc::new((sequence.clone(), block.clone(), name == "select"))),
            ("empty", [sequence]) => Bool(self.elements(sequence, 1)?.is_empty()),
            ("first", [sequence]) => self.elements(sequence, 1)?.pop().unwrap_or(Null),
            ("nth", [Null | List(_) | Snapshot(_) | Lazy(_), Int(..0)]) => Null,
            ("nth", [sequence, _]) => {
                let index = number(1)?.max(0) as usize;
                self.elements(sequence, index + 1)?.get(index).cloned().unwrap_or(Null)
            }
            ("append", [_, element]) => List(Rc::new([all()?, vec![element.clone()]].concat())),
            ("record", [key, value]) => Record([(self.text(key)?, value.clone())].into()),
            ("field", [record, key]) => match (self.text(key)?, record) {
                (key, Record(fields)) => fields.get(&key).cloned().unwrap_or(Null),
                _ => return Err(Leave::End(MISMATCH)),
            },
            ("with", [Record(fields), key, value]) => {
                Record(self.pay(20, fields.clone())?.into_iter().chain([(self.text(key)?, value.clone())]).collect())
            }
            _ => return Err(Leave::End(MISMATCH)),
        })
    }
}
