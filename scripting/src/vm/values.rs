//! Work on values that the limits have a say in: building, comparing, printing and promoting.

use super::{Fault, Host, Machine, Trouble, memory, price};
use crate::value::{List, Record, Text, TextBuilder, Traits, Value};
use compact_str::CompactString;

/// A string has room for one colour or entity in this many bytes of its limit, which is about what they take as markup.
pub const BYTES_PER_RUN: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Keep {
    Blocks,
    NoBlocks,
}

impl Machine {
    pub(crate) fn check_length(&self, elements: usize) -> Result<(), Fault> {
        let most = self.limits.list_elements;
        if elements > most {
            Err(Fault::limit("list_elements", format!("a list may have {most} elements")))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub(crate) fn check_depth(&self, depth: usize) -> Result<(), Fault> {
        let most = self.limits.nesting;
        if depth > most { Err(Fault::limit("nesting", format!("values may nest {most} deep"))) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn check_bytes(&self, bytes: usize) -> Result<(), Fault> {
        let most = self.limits.string_bytes;
        if bytes > most { Err(Fault::limit("string_bytes", format!("a string may have {most} bytes"))) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn check_built(&self, built: &TextBuilder) -> Result<(), Fault> {
        self.check_bytes(built.text.len().max(built.run_count() * BYTES_PER_RUN))
    }

    pub(crate) fn list(&self, elements: Vec<Value>, is_snapshot: bool) -> Result<Value, Fault> {
        self.check_length(elements.len())?;
        self.spend(elements.len() / price::ELEMENTS_COPIED)?;
        self.allocate(List::NODE_BYTES + size_of_val(elements.as_slice()));
        let list = if is_snapshot { List::snapshot(elements) } else { List::new(elements) };
        self.check_depth(list.traits().depth.into())?;
        Ok(Value::List(list))
    }

    /// Replaces `list` with a longer one. After a fault it is as it was.
    #[inline]
    pub(crate) fn append(&self, list: &mut Value, mut element: Value) -> Result<(), Fault> {
        if let Value::List(list) = list
            && list.len() < self.limits.list_elements
            && (element.traits().depth as usize) < self.limits.nesting
        {
            self.allocate(size_of::<Value>());
            match list.try_push(element) {
                Ok(()) => return Ok(()),
                Err(refused) => element = refused,
            }
        }
        let old: &[Value] = match list {
            Value::List(list) => list,
            Value::Null => &[],
            Value::Lazy(_) => return Err(Trouble::Unsettled { argument: 0, deep: false }.into()),
            other => return Err(Fault::mismatch("`append`'s xs", "a list or an iterable", other)),
        };
        *list = self.list(old.iter().cloned().chain([element]).collect(), false)?;
        Ok(())
    }

    /// `eq`.
    #[inline(never)]
    pub(crate) fn equal(&self, a: &Value, b: &Value) -> Result<bool, Fault> {
        Ok(match (a, b) {
            (Value::Null, Value::Null) | (Value::True, Value::True) | (Value::False, Value::False) => true,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Entity(a), Value::Entity(b)) => a == b,
            (Value::Text(a), Value::Text(b)) => {
                self.spend(a.len().min(b.len()) / price::BYTES_COPIED)?;
                a == b
            }
            (Value::List(a), Value::List(b)) => a.identity().0 == b.identity().0 && !a.is_snapshot(),
            (Value::Block(a), Value::Block(b)) => a.is(b),
            (Value::Record(_), Value::Record(_)) => self.same_content(a, b)?,
            _ => false,
        })
    }

    /// Inside a record, lists too compare by what they hold: a record must equal itself after a restart.
    fn same_content(&self, a: &Value, b: &Value) -> Result<bool, Fault> {
        match (a, b) {
            (Value::List(a), Value::List(b)) if a.len() == b.len() => {
                self.spend(1 + a.len() / price::ELEMENTS_COPIED)?;
                a.iter().zip(b.iter()).try_fold(true, |same, (a, b)| Ok(same && self.same_content(a, b)?))
            }
            (Value::Record(a), Value::Record(b)) if a.iter().len() == b.iter().len() => {
                self.spend(1 + a.key_bytes() / price::BYTES_COPIED)?;
                a.iter()
                    .zip(b.iter())
                    .try_fold(true, |same, (a, b)| Ok(same && a.0 == b.0 && self.same_content(a.1, b.1)?))
            }
            (Value::List(_) | Value::Record(_), _) => Ok(false),
            _ => self.equal(a, b),
        }
    }

    /// Makes a string with the shared builder, and pays for it.
    #[inline]
    pub(crate) fn build(&self, write: impl FnOnce(&mut TextBuilder) -> Result<(), Fault>) -> Result<Text, Fault> {
        let mut builder = self.scratch.borrow_mut();
        builder.clear();
        write(&mut builder)?;
        self.check_built(&builder)?;
        self.pay_for(builder.finish())
    }

    #[inline]
    pub(crate) fn pay_for(&self, text: Text) -> Result<Text, Fault> {
        let bytes = if text.is_view() { Text::NODE_BYTES + size_of_val(text.runs()) } else { text.weight() as usize };
        self.allocate(bytes);
        self.spend(bytes / price::BYTES_COPIED).map(|()| text)
    }

    #[inline(never)]
    pub(crate) fn interpolate(
        &self,
        template: &[CompactString],
        values: &[Value],
        host: &dyn Host,
    ) -> Result<Value, Fault> {
        self.build(|out| self.fill(template, values, out, host)).map(Value::Text)
    }

    /// Appends a template's parts with values between them.
    #[inline]
    pub(crate) fn fill(
        &self,
        template: &[CompactString],
        values: &[Value],
        out: &mut TextBuilder,
        host: &dyn Host,
    ) -> Result<(), Fault> {
        out.text.push_str(&template[0]);
        for (index, (part, value)) in template[1..].iter().zip(values).enumerate() {
            self.print(value, index, out, host)?;
            out.text.push_str(part);
        }
        Ok(())
    }

    /// Appends a value as text. `argument` is the one to blame for a lazy iterable.
    pub(crate) fn print(
        &self,
        value: &Value,
        argument: usize,
        out: &mut TextBuilder,
        host: &dyn Host,
    ) -> Result<(), Fault> {
        let mut first = true;
        let mut element = |value: &Value, out: &mut TextBuilder| {
            out.text.extend((!std::mem::take(&mut first)).then_some(' '));
            let start = out.text.len();
            self.print(value, argument, out, host)?;
            if out.text[start..].contains([' ', '{', '}']) {
                out.brace_from(start);
            }
            self.spend(1 + (out.text.len() - start) / price::BYTES_SCANNED)
        };
        match value {
            Value::Null => {}
            Value::True => out.text.push_str("true"),
            Value::False => out.text.push_str("false"),
            Value::Int(number) => out.text.push_str(itoa::Buffer::new().format(*number)),
            Value::Text(text) => out.push(text),
            Value::Entity(entity) => out.push_entity(*entity, host.name(*entity).unwrap_or("")),
            Value::List(list) => list.iter().try_for_each(|value| element(value, out))?,
            Value::Record(record) => record.iter().try_for_each(|(key, value)| {
                element(&Value::Text(key.clone()), out).and_then(|()| element(value, out))
            })?,
            Value::Lazy(_) => return Err(Trouble::Unsettled { argument, deep: true }.into()),
            Value::Block(_) | Value::Cell(_) => out.text.push_str("<block>"),
        }
        self.check_built(out)
    }

    /// A copy that holds no view and nothing lazy. Parts that are already so are shared.
    pub(crate) fn promote(&self, value: &Value, keep: Keep) -> Result<Value, Fault> {
        let mut room = self.limits.memory_bytes as isize;
        self.promote_within(value, keep, &mut room)
    }

    /// The bytes that keeping a promoted value takes, with what its blocks capture.
    pub(crate) fn kept_bytes(&self, value: &Value) -> Result<usize, Fault> {
        let (captured, visited) = if value.may_hold_block() { memory::measure([value]) } else { (0, 0) };
        self.spend(visited / price::ELEMENTS_MEASURED).map(|()| value.weight().max(captured))
    }

    fn promote_within(&self, value: &Value, keep: Keep, room: &mut isize) -> Result<Value, Fault> {
        let unwanted = Traits::LAZY | Traits::VIEW | if keep == Keep::NoBlocks { Traits::BLOCK } else { 0 };
        let copies = value.holds(unwanted);
        *room -= if copies && !matches!(value, Value::Text(_)) { List::NODE_BYTES } else { value.weight() } as isize;
        if *room < 0 {
            let most = self.limits.memory_bytes;
            return Err(Fault::limit("memory_bytes", format!("a copy of this needs more than {most} bytes of memory")));
        }
        match value {
            _ if !copies => Ok(value.clone()),
            Value::Text(text) => self.pay_for(text.detached()).map(Value::Text),
            Value::List(list) => {
                let elements = list.iter().map(|element| self.promote_within(element, keep, room));
                self.list(elements.collect::<Result<_, _>>()?, list.is_snapshot())
            }
            Value::Record(record) => {
                self.spend(record.key_bytes() / price::BYTES_COPIED)?;
                let fields =
                    record.iter().map(|(key, value)| Ok((key.clone(), self.promote_within(value, keep, room)?)));
                self.record(Record::new(fields.collect::<Result<Vec<_>, Fault>>()?), record.iter().len())
            }
            Value::Lazy(_) => Err(Trouble::Unsettled { argument: 0, deep: true }.into()),
            _ => Err(Fault::error("a block can never become persistent").help("keep it in a `script` attribute")),
        }
    }

    /// Checks a record, and pays for the fields that making it copied.
    pub(crate) fn record(&self, record: Record, copied: usize) -> Result<Value, Fault> {
        self.check_length(record.iter().len())?;
        self.check_depth(record.traits().depth.into())?;
        self.allocate(List::NODE_BYTES + copied * size_of::<(Text, Value)>());
        self.spend(2 * copied / price::ELEMENTS_COPIED).map(|()| Value::Record(record))
    }
}
