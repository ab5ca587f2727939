//! Lists, and the snapshots that producers give.

use super::{Traits, Value};
use std::ops::Range;
use std::rc::Rc;

/// Up to this depth, a list is not surveyed again when it loses what may have been its deepest element.
const SHALLOW: u16 = 16;

#[derive(Clone, Debug)]
pub struct List(Rc<Node>);

#[derive(Debug)]
struct Node {
    storage: Storage,
    traits: Traits,
    is_snapshot: bool,
}

#[derive(Debug)]
enum Storage {
    Owned(Vec<Value>),
    /// The parent is always `Owned`.
    View {
        parent: List,
        start: u32,
        end: u32,
    },
}

impl List {
    pub fn new(elements: Vec<Value>) -> List {
        List::owning(elements, false)
    }

    /// An iterable: like a list, but `eq` to nothing.
    pub fn snapshot(elements: Vec<Value>) -> List {
        List::owning(elements, true)
    }

    pub fn is_snapshot(&self) -> bool {
        self.0.is_snapshot
    }

    /// Makes this a snapshot of a marked text's words, without allocating where nothing else holds the old ones.
    /// `spare` keeps the texts that a shorter line leaves over.
    pub fn refill_with_words(&mut self, marked: &str, spare: &mut Vec<Value>) {
        if let Some(Node { storage: Storage::Owned(words), traits, .. }) = Rc::get_mut(&mut self.0)
            && !marked.contains(crate::markup::is_marker)
        {
            spare.extend(words.drain(..).rev());
            *traits = Traits::CONTAINER;
            for word in marked.split_whitespace() {
                let mut value = spare.pop().unwrap_or_default();
                match &mut value {
                    Value::Text(text) => text.refill(word),
                    _ => value = word.into(),
                }
                traits.include(&value);
                words.push(value);
            }
        } else {
            *self = List::snapshot(crate::markup::plain(marked).split_whitespace().map(Value::from).collect());
        }
    }

    /// Other elements in a list of the same type.
    pub(crate) fn like(&self, elements: Vec<Value>) -> List {
        List::owning(elements, self.is_snapshot())
    }

    /// Becomes a range of its elements, in the same storage. Returns how many elements it had to look at.
    pub(crate) fn narrow(&mut self, range: Range<usize>) -> usize {
        if !matches!(Rc::get_mut(&mut self.0), Some(Node { storage: Storage::View { .. }, .. })) {
            let start = if let Storage::View { start, .. } = self.0.storage { start } else { 0 };
            let storage = Storage::View { parent: self.root().clone(), start, end: start };
            let traits = Traits { flags: self.0.traits.flags | Traits::VIEW, ..self.0.traits };
            *self = List(Rc::new(Node { storage, traits, is_snapshot: self.is_snapshot() }));
        }
        let Some(Node { storage: Storage::View { parent, start, end }, traits, .. }) = Rc::get_mut(&mut self.0) else {
            return 0;
        };
        let passed = *start as usize..*start as usize + range.start;
        (*start, *end) = (passed.end as u32, *start + range.end as u32);
        // What no view can reach any more must count towards no limit.
        let Some(Node { storage: Storage::Owned(elements), traits: whole, .. }) = Rc::get_mut(&mut parent.0) else {
            return 0;
        };
        elements.truncate(*end as usize);
        elements[passed].iter_mut().for_each(|element| element.put(Value::Null));
        if whole.depth <= SHALLOW {
            return 0;
        }
        *whole = Traits::of(elements);
        traits.depth = whole.depth;
        elements.len()
    }

    /// Appends in place, which nobody can tell from a copy if nothing else holds the list. Else gives the value back.
    #[inline]
    pub(crate) fn try_push(&mut self, value: Value) -> Result<(), Value> {
        let Some(Node { storage, traits, is_snapshot }) = Rc::get_mut(&mut self.0) else { return Err(value) };
        match storage {
            Storage::Owned(elements) => {
                traits.include(&value);
                elements.push(value);
            }
            Storage::View { parent, start, end } => {
                parent.try_push_within(start, end, value)?;
                *traits = Traits { flags: parent.0.traits.flags | Traits::VIEW, ..parent.0.traits };
            }
        }
        *is_snapshot = false;
        Ok(())
    }

    /// Grows the only view of this list, so that a stack or a queue made with `slice` is not copied either.
    #[inline(never)]
    fn try_push_within(&mut self, start: &mut u32, end: &mut u32, value: Value) -> Result<(), Value> {
        let Some(Node { storage: Storage::Owned(elements), traits, .. }) = Rc::get_mut(&mut self.0) else {
            return Err(value);
        };
        elements.truncate(*end as usize);
        if *start > *end - *start {
            elements.drain(..*start as usize);
            (*start, *end, *traits) = (0, *end - *start, Traits::of(elements));
        }
        traits.include(&value);
        elements.push(value);
        *end += 1;
        Ok(())
    }

    /// Whether more than `holders` hold it, or anything else holds the list that it is a view of.
    #[inline(always)]
    pub(crate) fn is_shared(&self, holders: usize) -> bool {
        Rc::strong_count(&self.0) > holders
            || matches!(&self.0.storage, Storage::View { parent, .. } if Rc::strong_count(&parent.0) > 1)
    }

    #[inline]
    pub(crate) fn traits(&self) -> Traits {
        self.0.traits
    }

    /// The list that owns the elements.
    pub(crate) fn root(&self) -> &List {
        if let Storage::View { parent, .. } = &self.0.storage { parent } else { self }
    }

    /// Its address, and how many hold it.
    pub(crate) fn identity(&self) -> (usize, usize) {
        (Rc::as_ptr(&self.0) as usize, Rc::strong_count(&self.0))
    }

    pub(crate) const NODE_BYTES: usize = size_of::<Node>() + 16;

    fn owning(elements: Vec<Value>, is_snapshot: bool) -> List {
        let traits = Traits::of(&elements);
        List(Rc::new(Node { storage: Storage::Owned(elements), traits, is_snapshot }))
    }
}

impl std::ops::Deref for List {
    type Target = [Value];

    #[inline]
    fn deref(&self) -> &[Value] {
        match &self.0.storage {
            Storage::Owned(elements) => elements,
            Storage::View { parent, start, end } => match &parent.0.storage {
                Storage::Owned(elements) => &elements[*start as usize..*end as usize],
                Storage::View { .. } => &[],
            },
        }
    }
}
