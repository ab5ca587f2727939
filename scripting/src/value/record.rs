//! Records. The fields are kept in the order of their keys, so that equal records also look alike.

use super::{Text, Traits, Value};
use std::cmp::Ordering;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub struct Record(Rc<Node>);

#[derive(Clone, Debug)]
struct Node {
    fields: Vec<(Text, Value)>,
    traits: Traits,
}

impl Record {
    /// Of two fields with one key, the later stays.
    pub fn new(fields: impl IntoIterator<Item = (Text, Value)>) -> Record {
        Record::from_fields(fields.into_iter().collect())
    }

    pub(crate) fn from_fields(mut fields: Vec<(Text, Value)>) -> Record {
        fields.sort_by(|(a, _), (b, _)| a.order(b));
        fields.dedup_by(|later, earlier| {
            let repeats = later.0 == earlier.0;
            if repeats {
                std::mem::swap(later, earlier);
            }
            repeats
        });
        let traits = survey(&mut fields);
        Record(Rc::new(Node { fields, traits }))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Text, &Value)> {
        self.0.fields.iter().map(|(key, value)| (key, value))
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: &Text) -> Option<&Value> {
        self.position(key).ok().map(|index| &self.0.fields[index].1)
    }

    /// Sets a field, in place if nothing else holds the record. Returns how many fields it had to move or copy.
    pub(crate) fn set(&mut self, key: Text, value: Value) -> usize {
        let copied = if self.identity().1 > 1 { self.0.fields.len() } else { 0 };
        let index = match self.position(&key) {
            Ok(index) => index,
            Err(index) => return copied + self.insert(index, key, value),
        };
        let (Node { fields, traits }, added) = (Rc::make_mut(&mut self.0), value.traits());
        traits.include(&value);
        let old = std::mem::replace(&mut fields[index].1, value).traits();
        if traits.weight < u32::MAX && (old.depth <= added.depth || old.depth + 1 < traits.depth) {
            traits.weight -= old.weight;
            return copied;
        }
        // The field may have been the deepest.
        *traits = survey(fields);
        fields.len()
    }

    /// Adds a field where [`Record::position`] says that it belongs. Returns how many copies moving the others is worth.
    pub(crate) fn insert(&mut self, index: usize, mut key: Text, value: Value) -> usize {
        let Node { fields, traits } = Rc::make_mut(&mut self.0);
        admit(&mut key, traits);
        traits.include(&value);
        fields.insert(index, (key, value));
        (fields.len() - index) / 16
    }

    /// Replaces a field's value, unless the record is shared or would nest differently.
    #[inline]
    pub(crate) fn try_replace(&mut self, position: usize, value: Value) -> bool {
        let Some(Node { fields, traits }) = Rc::get_mut(&mut self.0) else { return false };
        if let (Value::Int(old), Value::Int(new)) = (&mut fields[position].1, &value) {
            *old = *new;
            value.discard();
            return true;
        }
        let (old, new) = (fields[position].1.traits(), value.traits());
        if old.depth != new.depth || traits.weight == u32::MAX {
            return false;
        }
        traits.weight = (traits.weight - old.weight).saturating_add(new.weight);
        traits.flags |= new.flags;
        fields[position].1.put(value);
        true
    }

    pub(crate) fn key_bytes(&self) -> usize {
        self.iter().map(|(key, _)| key.weight() as usize).sum()
    }

    pub(crate) fn traits(&self) -> Traits {
        self.0.traits
    }

    /// Its address, and how many hold it.
    pub(crate) fn identity(&self) -> (usize, usize) {
        (Rc::as_ptr(&self.0) as usize, Rc::strong_count(&self.0))
    }

    /// Where a key is, or else where it belongs. A key is mostly used on records of one shape, so it remembers.
    #[inline(always)]
    pub(crate) fn position(&self, key: &Text) -> Result<usize, usize> {
        let (fields, hint) = (&self.0.fields, key.hint().get() as usize);
        if fields.get(hint).is_some_and(|(other, _)| other.identity().0 == key.identity().0) {
            Ok(hint)
        } else {
            self.search(key)
        }
    }

    #[inline(never)]
    fn search(&self, key: &Text) -> Result<usize, usize> {
        let fields = &self.0.fields;
        let hint = (key.hint().get() as usize).min(fields.len());
        let found = match fields.get(hint).map(|(other, _)| other.order(key)) {
            Some(Ordering::Equal) => Ok(hint),
            Some(Ordering::Greater) | None if hint == 0 || fields[hint - 1].0.order(key).is_lt() => Err(hint),
            _ => fields.binary_search_by(|(other, _)| other.order(key)),
        };
        let (Ok(index) | Err(index)) = found;
        key.hint().set(index as u32);
        found
    }
}

fn survey(fields: &mut [(Text, Value)]) -> Traits {
    let mut traits = Traits::CONTAINER;
    for (key, value) in fields {
        admit(key, &mut traits);
        traits.include(value);
    }
    traits
}

/// A key is never a view, so promotion has only the values to look at.
fn admit(key: &mut Text, traits: &mut Traits) {
    if key.is_view() {
        *key = key.detached();
    }
    traits.weight = traits.weight.saturating_add(key.weight());
}
