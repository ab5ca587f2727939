//! Maps that remember what the open transaction changed, so that it can be written or undone.

use compact_str::CompactString;
use mudlark_script::Value;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::hash::Hash;

/// A journal that grew past this is replaced, since emptying a large map costs as much as its size each time.
const SMALL_JOURNAL: usize = 64;

/// What a named value takes in memory and on disk besides its own bytes.
const ENTRY_OVERHEAD: usize = 100;

pub struct Table<K, V> {
    rows: FxHashMap<K, V>,
    /// Each touched row as it was when the transaction began.
    before: FxHashMap<K, Option<V>>,
}

/// Named values for each of many owners: slots, tags and persistent attributes.
pub struct Ledger<O> {
    books: FxHashMap<O, Book>,
    bytes: usize,
    before: FxHashMap<(O, CompactString), Option<Entry>>,
}

#[derive(Default)]
struct Book {
    entries: BTreeMap<CompactString, Entry>,
    bytes: usize,
}

#[derive(Clone)]
pub struct Entry {
    pub value: Value,
    pub bytes: usize,
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Table { rows: FxHashMap::default(), before: FxHashMap::default() }
    }
}

impl<K: Hash + Eq + Clone, V: Clone> Table<K, V> {
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.rows.get(key)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&K, &V)> {
        self.rows.iter()
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let row = self.rows.get_mut(key)?;
        self.before.entry(key.clone()).or_insert_with(|| Some(row.clone()));
        Some(row)
    }

    pub fn insert(&mut self, key: K, row: V) {
        let old = self.rows.insert(key.clone(), row);
        self.before.entry(key).or_insert(old);
    }

    pub fn remove(&mut self, key: &K) {
        let old = self.rows.remove(key);
        self.before.entry(key.clone()).or_insert(old);
    }

    /// Adds a row that is already stored.
    pub fn load(&mut self, key: K, row: V) {
        self.rows.insert(key, row);
    }

    /// Ends the transaction, and tells of each touched row before and after.
    #[inline]
    pub fn commit(&mut self, mut changed: impl FnMut(K, Option<V>, Option<&V>)) {
        if !self.before.is_empty() {
            for (key, before) in self.before.drain() {
                let after = self.rows.get(&key);
                changed(key, before, after);
            }
            self.before.shrink_to(SMALL_JOURNAL);
        }
    }

    pub fn roll_back(&mut self) {
        for (key, before) in self.before.drain() {
            match before {
                Some(row) => self.rows.insert(key, row),
                None => self.rows.remove(&key),
            };
        }
    }
}

impl<O> Default for Ledger<O> {
    fn default() -> Self {
        Ledger { books: FxHashMap::default(), bytes: 0, before: FxHashMap::default() }
    }
}

impl<O: Hash + Eq + Clone> Ledger<O> {
    #[inline]
    pub fn get<Q: Hash + Eq + ?Sized>(&self, owner: &Q, key: &str) -> Option<&Entry>
    where
        O: std::borrow::Borrow<Q>,
    {
        self.books.get(owner)?.entries.get(key)
    }

    /// In the order of their names.
    pub fn entries(&self, owner: &O) -> impl Iterator<Item = (&str, &Value)> {
        self.books
            .get(owner)
            .into_iter()
            .flat_map(|book| &book.entries)
            .map(|(key, entry)| (key.as_str(), &entry.value))
    }

    pub fn owners(&self) -> impl Iterator<Item = &O> {
        self.books.keys()
    }

    /// How many entries an owner has, and their bytes.
    pub fn size_of(&self, owner: &O) -> (usize, usize) {
        self.books.get(owner).map_or((0, 0), |book| (book.entries.len(), book.bytes))
    }

    /// Of all owners, with each entry's overhead.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Whether the open transaction has set this entry already.
    pub fn is_changed(&self, owner: O, key: &str) -> bool {
        self.before.contains_key(&(owner, key.into()))
    }

    pub fn set(&mut self, owner: O, key: &str, entry: Option<Entry>) {
        if entry.is_none() && self.get(&owner, key).is_none() {
            return;
        }
        let old = self.load(owner.clone(), key, entry);
        self.before.entry((owner, key.into())).or_insert(old);
    }

    pub fn clear(&mut self, owner: &O) {
        let Some(book) = self.books.remove(owner) else { return };
        self.bytes -= book.bytes + book.entries.len() * ENTRY_OVERHEAD;
        for (key, entry) in book.entries {
            self.before.entry((owner.clone(), key)).or_insert(Some(entry));
        }
    }

    /// Sets an entry outside any transaction, and gives the old one.
    pub fn load(&mut self, owner: O, key: &str, entry: Option<Entry>) -> Option<Entry> {
        let book = self.books.entry(owner.clone()).or_default();
        let (count, added) = (book.entries.len(), entry.as_ref().map_or(0, |entry| entry.bytes));
        let old = match entry {
            Some(entry) => book.entries.insert(key.into(), entry),
            None => book.entries.remove(key),
        };
        let removed = old.as_ref().map_or(0, |entry| entry.bytes);
        book.bytes = book.bytes + added - removed;
        self.bytes = self.bytes + added + book.entries.len() * ENTRY_OVERHEAD - removed - count * ENTRY_OVERHEAD;
        if book.entries.is_empty() {
            self.books.remove(&owner);
        }
        old
    }

    /// Ends the transaction, and tells of each touched entry before and after.
    #[inline]
    pub fn commit(&mut self, mut changed: impl FnMut(O, &str, Option<&Value>, Option<&Value>)) {
        if !self.before.is_empty() {
            for ((owner, key), before) in self.before.drain() {
                let after = self.books.get(&owner).and_then(|book| book.entries.get(&key));
                changed(owner, &key, before.as_ref().map(|entry| &entry.value), after.map(|entry| &entry.value));
            }
            self.before.shrink_to(SMALL_JOURNAL);
        }
    }

    pub fn roll_back(&mut self) {
        for ((owner, key), before) in std::mem::take(&mut self.before) {
            self.load(owner, &key, before);
        }
    }
}

impl Entry {
    pub fn new(key: &str, value: Value) -> Entry {
        Entry { bytes: key.len() + value.weight(), value }
    }
}
