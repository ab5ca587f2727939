//! Strings. The characters are exactly what a reader sees; colours and entities sit beside them as runs, so every
//! string built-in can ignore them.

use super::{Entity, TextBuilder};
use crate::markup::{self, Style};
use compact_str::CompactString;
use std::cell::{Cell, OnceCell};
use std::cmp::Ordering;
use std::ops::Range;
use std::rc::Rc;

/// A piece this short fits inside its node, so a view of it would save nothing.
const INLINE: usize = size_of::<CompactString>();
/// How many characters lie between two remembered offsets of a non-ASCII string.
const STRIDE: usize = 32;

#[derive(Clone, Debug)]
pub struct Text(Rc<Node>);

#[derive(Debug)]
struct Node {
    storage: Storage,
    characters: u32,
    /// Where it was last found as a record's key.
    hint: Cell<u32>,
    extra: OnceCell<Box<Extra>>,
}

#[derive(Debug)]
enum Storage {
    Owned(CompactString),
    /// The parent is always `Owned`.
    View {
        parent: Text,
        start: u32,
        end: u32,
    },
}

#[derive(Debug, Default)]
struct Extra {
    /// In order, and none overlaps another.
    runs: Box<[Run]>,
    offsets: OnceCell<Vec<u32>>,
}

/// Bytes that are styled, or that name an entity, or both.
#[derive(Clone, Copy, Debug, Default)]
pub struct Run {
    pub start: u32,
    pub end: u32,
    pub entity: Option<Entity>,
    pub paint: Paint,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Paint {
    pub color: Option<Style>,
    pub bold: bool,
    pub underline: bool,
}

impl Text {
    /// Reads a string that may hold the markers of [`markup`].
    pub fn from_marked(marked: &str) -> Text {
        if marked.is_ascii() || !marked.contains(markup::is_marker) {
            return Text::plain(marked);
        }
        let mut builder = TextBuilder::default();
        builder.push_marked(marked);
        builder.finish()
    }

    /// The text with its colours and entities as the markers of [`markup`].
    pub fn to_marked(&self) -> std::borrow::Cow<'_, str> {
        if self.runs().is_empty() {
            self.as_str().into()
        } else {
            super::builder::marked(self.as_str(), self.runs()).into()
        }
    }

    #[inline(always)]
    pub fn as_str(&self) -> &str {
        match &self.0.storage {
            Storage::Owned(text) => text,
            Storage::View { .. } => self.viewed(),
        }
    }

    /// In characters.
    pub fn len(&self) -> usize {
        self.0.characters as usize
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// As `*self = Text::from_marked(marked)`, but without allocating if nothing else holds this text.
    pub fn refill(&mut self, marked: &str) {
        match Rc::get_mut(&mut self.0) {
            Some(Node { storage: Storage::Owned(text), characters, extra, .. })
                if !marked.contains(markup::is_marker) =>
            {
                text.clear();
                text.push_str(marked);
                *characters = count(marked);
                extra.take();
            }
            _ => *self = Text::from_marked(marked),
        }
    }

    #[inline]
    pub(crate) fn plain(text: impl Into<CompactString>) -> Text {
        let text = text.into();
        Text::new(count(&text), Storage::Owned(text))
    }

    #[inline]
    fn new(characters: u32, storage: Storage) -> Text {
        Text(Rc::new(Node { storage, characters, hint: Cell::new(0), extra: OnceCell::new() }))
    }

    #[inline]
    pub(crate) fn hint(&self) -> &Cell<u32> {
        &self.0.hint
    }

    /// The order of the bytes. Most texts differ in the first, which saves a call.
    #[inline(always)]
    pub(crate) fn order(&self, other: &Text) -> Ordering {
        let (a, b) = (self.as_bytes(), other.as_bytes());
        a.first().cmp(&b.first()).then_with(|| a.cmp(b))
    }

    /// A character of an ASCII text without runs.
    #[inline]
    pub(crate) fn plain_byte(&self, index: usize) -> Option<u8> {
        let bytes = self.as_bytes();
        bytes.get(index).copied().filter(|_| bytes.len() == self.len() && self.runs().is_empty())
    }

    #[inline(always)]
    fn as_bytes(&self) -> &[u8] {
        self.as_str().as_bytes()
    }

    #[inline(never)]
    fn viewed(&self) -> &str {
        let Storage::View { parent, start, end } = &self.0.storage else { return "" };
        &parent.as_str()[*start as usize..*end as usize]
    }

    /// Appends in place, which nobody can tell from a copy if nothing else holds the text.
    pub(crate) fn try_push(&mut self, more: &str) -> bool {
        let Some(Node { storage: Storage::Owned(text), characters, extra, .. }) = Rc::get_mut(&mut self.0) else {
            return false;
        };
        text.push_str(more);
        *characters += count(more);
        if let Some(offsets) = extra.get_mut().and_then(|extra| extra.offsets.get_mut()) {
            let last = offsets.last().map_or(0, |&last| last as usize);
            let known = text[last..].char_indices().step_by(STRIDE).skip(1);
            offsets.extend(known.map(|(offset, _)| (last + offset) as u32));
        }
        true
    }

    /// Gives a text that was just made its runs.
    pub(crate) fn with_runs(self, runs: &[Run]) -> Text {
        if !runs.is_empty() {
            self.0.extra.get_or_init(|| Box::new(Extra { runs: runs.into(), offsets: OnceCell::new() }));
        }
        self
    }

    #[inline]
    pub(crate) fn runs(&self) -> &[Run] {
        self.0.extra.get().map_or(&[], |extra| &extra.runs)
    }

    /// The runs over a range of bytes, counted from its start. Part of a name stands for no entity.
    pub(crate) fn runs_within(&self, bytes: Range<usize>) -> impl Iterator<Item = Run> {
        let (start, end) = (bytes.start as u32, bytes.end as u32);
        let first = self.runs().partition_point(|run| run.end <= start);
        self.runs()[first..].iter().take_while(move |run| run.start < end).map(move |run| Run {
            start: run.start.max(start) - start,
            end: run.end.min(end) - start,
            entity: run.entity.filter(|_| start <= run.start && run.end <= end),
            paint: run.paint,
        })
    }

    /// A range of bytes, sharing this text's storage.
    #[inline]
    pub(crate) fn piece(&self, bytes: Range<usize>) -> Text {
        let text = &self.as_str()[bytes.clone()];
        let piece = if text.len() <= INLINE {
            Text::plain(text)
        } else {
            let (parent, offset) = self.root();
            let (start, end) = ((offset + bytes.start) as u32, (offset + bytes.end) as u32);
            let characters = (self.index_at(bytes.end) - self.index_at(bytes.start)) as u32;
            let storage = Storage::View { parent: parent.clone(), start, end };
            Text::new(characters, storage)
        };
        if self.runs().is_empty() { piece } else { piece.with_runs(&self.runs_within(bytes).collect::<Vec<_>>()) }
    }

    /// The same for an ASCII text without runs, where bytes and characters are one.
    #[inline]
    pub(crate) fn plain_piece(&self, bytes: Range<usize>) -> Option<Text> {
        let text = self.as_str();
        if text.len() != self.len() || !self.runs().is_empty() {
            return None;
        }
        let (parent, offset) = self.root();
        let (start, end) = ((offset + bytes.start) as u32, (offset + bytes.end) as u32);
        let storage = match bytes.len() {
            ..=INLINE => Storage::Owned(text[bytes].into()),
            _ => Storage::View { parent: parent.clone(), start, end },
        };
        Some(Text::new(end - start, storage))
    }

    /// A copy that keeps no parent alive.
    pub(crate) fn detached(&self) -> Text {
        Text::plain(self.as_str()).with_runs(self.runs())
    }

    /// The byte at which a character starts; the length in bytes for one past the end.
    pub(crate) fn offset_of(&self, index: usize) -> usize {
        let text = self.as_str();
        if self.is_ascii() || index >= self.len() {
            return if index >= self.len() { text.len() } else { index };
        }
        let (root, start) = self.root();
        let index = root.index_at(start) + index;
        let near = if index < STRIDE { 0 } else { root.offsets()[index / STRIDE] as usize };
        let mut rest = root.as_str()[near..].chars();
        if let Some(last) = (index % STRIDE).checked_sub(1) {
            rest.nth(last);
        }
        root.as_str().len() - rest.as_str().len() - start
    }

    /// How many characters come before a byte.
    pub(crate) fn index_at(&self, offset: usize) -> usize {
        match &self.0.storage {
            _ if self.is_ascii() => offset,
            _ if offset <= 4 * STRIDE => count(&self.as_str()[..offset]) as usize,
            Storage::View { parent, start, .. } => {
                parent.index_at(*start as usize + offset) - parent.index_at(*start as usize)
            }
            Storage::Owned(text) => {
                let near = self.offsets().partition_point(|&known| known as usize <= offset) - 1;
                near * STRIDE + count(&text[self.offsets()[near] as usize..offset]) as usize
            }
        }
    }

    #[inline]
    pub(crate) fn is_ascii(&self) -> bool {
        self.len() == self.as_str().len()
    }

    pub(crate) fn is_view(&self) -> bool {
        matches!(self.0.storage, Storage::View { .. })
    }

    /// Its bytes, as if it owned them.
    pub(crate) fn weight(&self) -> u32 {
        (Text::NODE_BYTES + self.as_str().len() + size_of_val(self.runs())) as u32
    }

    pub(crate) const NODE_BYTES: usize = size_of::<Node>() + 16;

    /// The text that owns the bytes, and where these start in it.
    pub(crate) fn root(&self) -> (&Text, usize) {
        match &self.0.storage {
            Storage::Owned(_) => (self, 0),
            Storage::View { parent, start, .. } => (parent, *start as usize),
        }
    }

    /// Its address, and how many hold it.
    pub(crate) fn identity(&self) -> (usize, usize) {
        (Rc::as_ptr(&self.0) as usize, Rc::strong_count(&self.0))
    }

    fn offsets(&self) -> &[u32] {
        let offsets = || self.as_str().char_indices().step_by(STRIDE).map(|(offset, _)| offset as u32).collect();
        self.0.extra.get_or_init(Box::default).offsets.get_or_init(offsets)
    }
}

impl PartialEq for Text {
    #[inline(always)]
    fn eq(&self, other: &Text) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.len() == other.len() && {
                let (a, b) = (self.as_bytes(), other.as_bytes());
                a.first() == b.first() && (a.len() == 1 || a == b)
            }
    }
}

impl Paint {
    pub fn add(&mut self, style: Style) {
        match style {
            Style::Reset => *self = Paint::default(),
            Style::Bold => self.bold = true,
            Style::Underline => self.underline = true,
            color => self.color = Some(color),
        }
    }
}

#[inline]
fn count(text: &str) -> u32 {
    (if text.is_ascii() { text.len() } else { text.chars().count() }) as u32
}
