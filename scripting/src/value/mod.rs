//! Run-time values. All are reference counted, and all but cells are immutable.

mod block;
mod builder;
mod lazy;
mod list;
mod record;
mod text;

pub(crate) use block::{Closure, Variable, release};
pub(crate) use builder::TextBuilder;
pub(crate) use lazy::{Advance, Base, Stage};
pub use {block::Block, block::Cell, lazy::Lazy, list::List, record::Record, text::Text};

/// So few are copied faster than their other holders can be found.
const FEW_ELEMENTS: usize = 8;

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Value {
    #[default]
    Null,
    True,
    False,
    Int(i64),
    Entity(Entity),
    Text(Text),
    /// A list, or a snapshot from a producer.
    List(List),
    Record(Record),
    Lazy(Lazy),
    Block(Block),
    /// Only ever in a register or a capture: no script or host sees one.
    #[doc(hidden)]
    Cell(Cell),
}

/// Something of the host's, by kind and number.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Entity(i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntityKind {
    Creature,
    Object,
    Room,
    MobProto,
    ObjectProto,
}

/// What a value holds, known without walking it. A flag may be set needlessly, but is never missing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traits {
    /// Bytes, if nothing in it were shared.
    pub weight: u32,
    pub depth: u16,
    pub flags: u8,
}

impl Traits {
    pub const BLOCK: u8 = 1;
    pub const LAZY: u8 = 2;
    pub const VIEW: u8 = 4;
    const PLAIN: Traits = Traits { weight: size_of::<Value>() as u32, depth: 0, flags: 0 };
    const CONTAINER: Traits = Traits { weight: 64, depth: 1, flags: 0 };

    fn of(elements: &[Value]) -> Traits {
        let mut traits = Traits::CONTAINER;
        elements.iter().for_each(|element| traits.include(element));
        traits
    }

    #[inline]
    fn include(&mut self, element: &Value) {
        let inner = element.traits();
        self.weight = self.weight.saturating_add(inner.weight);
        self.depth = self.depth.max(inner.depth.saturating_add(1));
        self.flags |= inner.flags;
    }
}

impl Entity {
    /// `number` must fit in 61 bits.
    pub fn new(kind: EntityKind, number: i64) -> Entity {
        Entity(number << 3 | kind as i64)
    }

    pub fn kind(self) -> EntityKind {
        use EntityKind::*;
        [Creature, Object, Room, MobProto, ObjectProto][(self.0 & 7).min(4) as usize]
    }

    pub fn number(self) -> i64 {
        self.0 >> 3
    }
}

impl Value {
    pub fn is_null(&self) -> bool {
        matches!(self, Value::Null)
    }

    /// About how many bytes it takes once promoted, not counting what its blocks capture.
    pub fn weight(&self) -> usize {
        self.traits().weight as usize
    }

    /// False only if there is surely no block in it.
    pub fn may_hold_block(&self) -> bool {
        self.holds(Traits::BLOCK)
    }

    /// The value with null in place of each block whose script has been retired.
    pub fn without_retired_blocks(&self) -> Value {
        match self {
            Value::Block(block) if block.0.instance.script().is_retired() => Value::Null,
            _ if !self.holds_retired_block() => self.clone(),
            Value::List(list) => Value::List(list.like(list.iter().map(Value::without_retired_blocks).collect())),
            Value::Record(record) => Value::Record(Record::new(
                record.iter().map(|(key, value)| (key.clone(), value.without_retired_blocks())),
            )),
            _ => self.clone(),
        }
    }

    fn holds_retired_block(&self) -> bool {
        self.may_hold_block()
            && match self {
                Value::Block(block) => block.0.instance.script().is_retired(),
                Value::List(list) => list.iter().any(Value::holds_retired_block),
                Value::Record(record) => record.iter().any(|(_, value)| value.holds_retired_block()),
                _ => false,
            }
    }

    /// The type with its article, for messages.
    pub fn described(&self) -> String {
        match self {
            Value::Null => "null",
            Value::True | Value::False => "a bool",
            Value::Int(number) => return format!("the int {number}"),
            Value::Text(text) if text.len() <= 30 => return format!("the string {:?}", text.as_str()),
            Value::Text(_) => "a string",
            Value::Entity(entity) => {
                ["a creature", "an object", "a room", "a mob_proto", "an obj_proto"][entity.kind() as usize]
            }
            Value::List(list) if !list.is_snapshot() => "a list",
            Value::List(_) | Value::Lazy(_) => "an iterable",
            Value::Record(_) => "a record",
            Value::Block(_) | Value::Cell(_) => "a block",
        }
        .into()
    }

    #[inline(always)]
    pub(crate) fn traits(&self) -> Traits {
        if self.is_counted() { self.counted_traits() } else { Traits::PLAIN }
    }

    fn counted_traits(&self) -> Traits {
        match self {
            Value::Text(text) => Traits {
                weight: Traits::PLAIN.weight + text.weight(),
                depth: 0,
                flags: if text.is_view() { Traits::VIEW } else { 0 },
            },
            Value::List(list) => list.traits(),
            Value::Record(record) => record.traits(),
            Value::Lazy(lazy) => lazy.traits(),
            _ => Traits { flags: Traits::BLOCK, ..Traits::PLAIN },
        }
    }

    #[inline]
    pub(crate) fn holds(&self, flags: u8) -> bool {
        self.traits().flags & flags != 0
    }

    #[inline(always)]
    pub(crate) fn is_counted(&self) -> bool {
        !matches!(self, Value::Null | Value::True | Value::False | Value::Int(_) | Value::Entity(_))
    }

    /// `*self = value`, but with the drop, which few writes need, out of line.
    #[inline(always)]
    pub(crate) fn put(&mut self, value: Value) {
        std::mem::replace(self, value).discard();
    }

    #[inline(always)]
    pub(crate) fn put_int(&mut self, number: i64) {
        match self {
            Value::Int(old) => *old = number,
            _ => self.put(Value::Int(number)),
        }
    }

    #[inline(always)]
    pub(crate) fn put_list(&mut self, list: List) {
        match self {
            Value::List(old) => *old = list,
            _ => self.put(Value::List(list)),
        }
    }

    /// Whether it is large, and more than `holders` references stand in the way of its growing in place.
    #[inline(always)]
    pub(crate) fn is_costly_to_copy(&self, holders: usize) -> bool {
        match self {
            Value::List(list) => list.is_shared(holders) && list.len() > FEW_ELEMENTS,
            Value::Record(record) => record.identity().1 > holders && record.iter().len() > FEW_ELEMENTS,
            Value::Text(text) => text.identity().1 > holders && text.len() > FEW_ELEMENTS * size_of::<Value>(),
            _ => false,
        }
    }

    pub(crate) fn is_same_growable(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::List(a), Value::List(b)) => a.identity() == b.identity(),
            (Value::Record(a), Value::Record(b)) => a.identity() == b.identity(),
            (Value::Text(a), Value::Text(b)) => a.identity() == b.identity(),
            _ => false,
        }
    }

    /// `drop`, with so few cases that it needs no jump table.
    #[inline(always)]
    pub(crate) fn discard(self) {
        #[cold]
        #[inline(never)]
        fn discard_counted(value: Value) {
            #[inline(never)]
            fn discard_other(_: Value) {}

            match value {
                Value::Text(text) => drop(text),
                Value::List(list) => drop(list),
                Value::Block(block) => drop(block),
                other => discard_other(other),
            }
        }

        if self.is_counted() { discard_counted(self) } else { std::mem::forget(self) }
    }

    #[inline(always)]
    pub(crate) fn is_same_block(&self, other: &Value) -> bool {
        matches!((self, other), (Value::Block(a), Value::Block(b)) if std::rc::Rc::ptr_eq(&a.0, &b.0))
    }

    /// `clone`, with the commonest case first and no jump table.
    #[inline(always)]
    pub(crate) fn copy(&self) -> Value {
        #[cold]
        #[inline(never)]
        fn copy_counted(value: &Value) -> Value {
            #[inline(never)]
            fn copy_other(value: &Value) -> Value {
                value.clone()
            }

            match value {
                Value::Text(text) => Value::Text(text.clone()),
                Value::List(list) => Value::List(list.clone()),
                Value::Block(block) => Value::Block(block.clone()),
                other => copy_other(other),
            }
        }

        if let Value::Int(number) = self { Value::Int(*number) } else { copy_counted(self) }
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Value {
        if value { Value::True } else { Value::False }
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Value {
        Value::Int(value)
    }
}

/// The text may hold the markers of [`crate::markup`].
impl From<&str> for Value {
    fn from(marked: &str) -> Value {
        Value::Text(Text::from_marked(marked))
    }
}

impl From<Entity> for Value {
    fn from(entity: Entity) -> Value {
        Value::Entity(entity)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Value {
        value.map_or(Value::Null, Into::into)
    }
}

const _: () = assert!(size_of::<Value>() == 16);
