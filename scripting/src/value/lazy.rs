//! Lazy iterables: a list or a range, and the `select` and `map` stages that each element passes through.

use super::{Block, List, Traits, Value};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Lazy(Rc<Node>);

#[derive(Debug)]
struct Node {
    base: Base,
    stages: Box<[Stage]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Base {
    List(List),
    Range(i64, i64),
}

#[derive(Clone, Debug)]
pub(crate) struct Stage {
    pub block: Block,
    /// It keeps or drops the element, as opposed to replacing it.
    pub selects: bool,
}

pub(crate) enum Advance {
    Element,
    /// A stage's block and its argument are in place. Call it, and advance again.
    Call,
    Finished,
    NotABool,
}

impl Lazy {
    pub(crate) fn new(base: Base, stages: Box<[Stage]>) -> Lazy {
        Lazy(Rc::new(Node { base, stages }))
    }

    pub(crate) fn base(&self) -> &Base {
        &self.0.base
    }

    pub(crate) fn stages(&self) -> &[Stage] {
        &self.0.stages
    }

    /// The bounds, if it is nothing but a range.
    pub(crate) fn as_range(&self) -> Option<(i64, i64)> {
        match self.0.base {
            Base::Range(low, high) if self.0.stages.is_empty() => Some((low, high.max(low))),
            _ => None,
        }
    }

    /// Moves a walk on. Its whole state is in registers, so a stage may pause.
    #[inline(always)]
    pub(crate) fn advance(&self, registers: &mut [Value; 5]) -> Advance {
        let [Value::Int(position), Value::Int(entered), element, call, argument] = registers else {
            return Advance::Finished;
        };
        if let Some(stage) = self.0.stages.get((*entered as usize).wrapping_sub(1)) {
            match call {
                _ if !stage.selects => std::mem::swap(element, call),
                Value::True => {}
                Value::False => *entered = 0,
                _ => return Advance::NotABool,
            }
        }
        if *entered == 0 {
            let next = match &self.0.base {
                Base::List(list) => list.get(*position as usize).map(Value::copy),
                Base::Range(low, high) => low.checked_add(*position).filter(|next| next < high).map(Value::Int),
            };
            let Some(next) = next else { return Advance::Finished };
            element.put(next);
            *position += 1;
        }
        let Some(stage) = self.0.stages.get(*entered as usize) else {
            *entered = 0;
            return Advance::Element;
        };
        *entered += 1;
        call.put(Value::Block(stage.block.clone()));
        argument.put(element.copy());
        Advance::Call
    }

    pub(crate) fn traits(&self) -> Traits {
        let base = if let Base::List(list) = &self.0.base { list.traits() } else { Traits::CONTAINER };
        let blocks = if self.0.stages.is_empty() { 0 } else { Traits::BLOCK };
        Traits { flags: base.flags | Traits::LAZY | blocks, ..base }
    }

    /// Its address, and how many hold it.
    pub(crate) fn identity(&self) -> (usize, usize) {
        (Rc::as_ptr(&self.0) as usize, Rc::strong_count(&self.0))
    }
}
