//! A built-in's view of its call.

use super::{Fault, Host, Keep, Machine, Trouble, price};
use crate::value::{Text, Value};

/// Read every argument before changing anything: one that is lazy gives a fault that must be passed on, and the
/// built-in is then called again.
pub struct Call<'a> {
    pub(crate) args: &'a mut [Value],
    pub(crate) machine: &'a Machine,
    pub(crate) builtin: u16,
}

impl<'a> Call<'a> {
    pub fn args(&self) -> &[Value] {
        self.args
    }

    /// Null if it was left out.
    #[inline]
    pub fn arg(&self, index: usize) -> &Value {
        self.args.get(index).unwrap_or(&Value::Null)
    }

    #[inline]
    pub fn int(&self, index: usize) -> Result<i64, Fault> {
        if let Value::Int(number) = self.arg(index) { Ok(*number) } else { Err(self.mismatch(index, "an int")) }
    }

    /// `default` if it was left out.
    pub fn int_or(&self, index: usize, default: i64) -> Result<i64, Fault> {
        if index < self.args.len() { self.int(index) } else { Ok(default) }
    }

    /// Any value converts.
    #[inline]
    pub fn text(&self, index: usize, host: &dyn Host) -> Result<Text, Fault> {
        self.text_of(self.arg(index), index, host)
    }

    /// The argument as it may be kept, with views copied and lazy iterables worked out, and the bytes that it holds.
    pub fn promoted(&self, index: usize) -> Result<(Value, usize), Fault> {
        let value = self.machine.promote(self.arg(index), Keep::Blocks).map_err(|fault| match *fault.0 {
            Trouble::Unsettled { deep, .. } => Trouble::Unsettled { argument: index, deep }.into(),
            _ => fault,
        })?;
        self.spend(value.weight() / price::BYTES_COPIED)?;
        let bytes = self.machine.kept_bytes(&value)?;
        Ok((value, bytes))
    }

    /// A producer's result.
    pub fn snapshot(&self, elements: impl IntoIterator<Item = Value>) -> Result<Value, Fault> {
        self.machine.list(elements.into_iter().collect(), true)
    }

    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Fault> {
        self.machine.spend(steps)
    }

    /// The error for an argument that is not `wanted`, such as "a creature".
    #[cold]
    pub fn mismatch(&self, index: usize, wanted: &str) -> Fault {
        self.mismatch_in(index, wanted, self.arg(index))
    }

    #[cold]
    pub(crate) fn mismatch_in(&self, index: usize, wanted: &str, found: &Value) -> Fault {
        let name = self.machine.dialect.builtins[self.builtin as usize].signature.name().trim_start_matches('%');
        let position =
            ["first", "second", "third"].get(index).map_or(format!("{}th", index + 1), |word| word.to_string());
        Fault::mismatch(&format!("the {position} argument of `{name}`"), wanted, found)
    }

    /// Part of an argument, as text.
    #[inline]
    pub(crate) fn text_of(&self, value: &Value, index: usize, host: &dyn Host) -> Result<Text, Fault> {
        match value {
            Value::Text(text) => Ok(text.clone()),
            other => self.machine.build(|out| self.machine.print(other, index, out, host)),
        }
    }

    /// Null is empty.
    #[inline]
    pub(crate) fn elements(&self, index: usize) -> Result<&[Value], Fault> {
        match self.arg(index) {
            Value::List(list) => Ok(list),
            Value::Null => Ok(&[]),
            Value::Lazy(_) => Err(Trouble::Unsettled { argument: index, deep: false }.into()),
            _ => Err(self.mismatch(index, "a list or an iterable")),
        }
    }

    /// Pays for changing or ignoring a text's case.
    #[inline]
    pub(crate) fn recase(&self, text: &Text) -> Result<(), Fault> {
        if text.is_ascii() { self.scan(text) } else { self.spend(text.len() / price::LETTERS_RECASED) }
    }

    #[inline]
    pub(crate) fn scan(&self, text: &Text) -> Result<(), Fault> {
        self.spend(text.as_str().len() / price::BYTES_SCANNED)
    }
}
