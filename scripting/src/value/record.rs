//! Records. The fields are kept in the order of their keys, so that equal records also look alike.

use super::{Text, Traits, Value};
use std::rc::Rc;

/// Up to this many fields, looking at each beats a binary search.
const FEW: usize = 8;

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
        let mut fields: Vec<(Text, Value)> = fields.into_iter().collect();
        fields.reverse();
        fields.sort_by(|(a, _), (b, _)| a.as_str().cmp(b.as_str()));
        fields.dedup_by(|(a, _), (b, _)| a == b);
        let traits = survey(&mut fields);
        Record(Rc::new(Node { fields, traits }))
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Text, &Value)> {
        self.0.fields.iter().map(|(key, value)| (key, value))
    }

    #[inline]
    pub(crate) fn get(&self, key: &Text) -> Option<&Value> {
        self.position(key).ok().map(|index| &self.0.fields[index].1)
    }

    /// Sets a field, in place if nothing else holds the record. Returns how many fields it had to move or copy.
    pub(crate) fn set(&mut self, mut key: Text, value: Value) -> usize {
        let (position, copied) = (self.position(&key), if self.identity().1 > 1 { self.0.fields.len() } else { 0 });
        let Node { fields, traits } = Rc::make_mut(&mut self.0);
        let added = value.traits();
        traits.include(&value);
        match position {
            Ok(index) => {
                let old = std::mem::replace(&mut fields[index].1, value).traits();
                if traits.weight < u32::MAX && (old.depth <= added.depth || old.depth + 1 < traits.depth) {
                    traits.weight -= old.weight;
                    return copied;
                }
                // The field may have been the deepest.
                *traits = survey(fields);
                fields.len()
            }
            Err(_) => {
                let index = fields.partition_point(|(other, _)| other.as_str() < key.as_str());
                admit(&mut key, traits);
                fields.insert(index, (key, value));
                copied + (fields.len() - index) / 16
            }
        }
    }

    pub(crate) fn traits(&self) -> Traits {
        self.0.traits
    }

    /// Its address, and how many hold it.
    pub(crate) fn identity(&self) -> (usize, usize) {
        (Rc::as_ptr(&self.0) as usize, Rc::strong_count(&self.0))
    }

    #[inline]
    fn position(&self, key: &Text) -> Result<usize, ()> {
        let fields = &self.0.fields;
        if fields.len() <= FEW {
            return fields.iter().position(|(other, _)| other == key).ok_or(());
        }
        fields.binary_search_by(|(other, _)| other.as_str().cmp(key.as_str())).map_err(drop)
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
