//! Puts strings together, and converts between runs and markers.

use super::text::{Paint, Run};
use super::{Entity, Text};
use crate::markup::{self, MENTION, MENTION_END, MENTION_NAME, Style};
use std::fmt::Write;
use std::ops::Range;

#[derive(Default)]
pub struct TextBuilder {
    pub text: String,
    runs: Vec<Run>,
}

impl TextBuilder {
    #[inline]
    pub fn push(&mut self, text: &Text) {
        self.push_part(text, 0..text.as_str().len());
    }

    #[inline]
    pub fn push_part(&mut self, text: &Text, bytes: Range<usize>) {
        if !text.runs().is_empty() {
            let shift = self.text.len() as u32;
            let shifted = |run: Run| Run { start: run.start + shift, end: run.end + shift, ..run };
            self.runs.extend(text.runs_within(bytes.clone()).map(shifted));
        }
        self.text.push_str(&text.as_str()[bytes]);
    }

    pub fn push_entity(&mut self, entity: Entity, name: &str) {
        let start = self.text.len();
        self.text.extend(name.chars().filter(|&c| !markup::is_marker(c)));
        self.mark(start, Some(entity), Paint::default());
    }

    /// `text` in a style, except where it has a colour of its own.
    pub fn push_painted(&mut self, text: &Text, style: Style) {
        let (mut plain, mut done) = (Paint::default(), 0);
        plain.add(style);
        let end = text.as_str().len() as u32;
        for run in text.runs().iter().chain([&Run { start: end, end, ..Run::default() }]) {
            let mut paint = run.paint;
            paint.add(style);
            paint.color = run.paint.color.or(paint.color);
            for (bytes, entity, paint) in [(done..run.start, None, plain), (run.start..run.end, run.entity, paint)] {
                let start = self.text.len();
                self.text.push_str(&text.as_str()[bytes.start as usize..bytes.end as usize]);
                self.mark(start, entity, paint);
            }
            done = run.end;
        }
    }

    pub fn push_marked(&mut self, mut marked: &str) {
        let (mut paint, mut entity) = (Paint::default(), None);
        loop {
            let (text, rest) = marked.split_at(marked.find(markup::is_marker).unwrap_or(marked.len()));
            let start = self.text.len();
            self.text.push_str(text);
            self.mark(start, entity, paint);
            let mut rest = rest.chars();
            let Some(marker) = rest.next() else { return };
            marked = rest.as_str();
            match marker {
                MENTION => {
                    let (number, named) = marked.split_once(MENTION_NAME).unwrap_or(("", marked));
                    (entity, marked) = (number.parse().ok().map(Entity), named);
                }
                MENTION_END => entity = None,
                _ => Style::from_marker(marker).into_iter().for_each(|style| paint.add(style)),
            }
        }
    }

    /// Puts braces around all that was pushed from a byte on.
    pub fn brace_from(&mut self, start: usize) {
        self.text.insert(start, '{');
        self.text.push('}');
        for run in self.runs.iter_mut().rev().take_while(|run| run.start as usize >= start) {
            (run.start, run.end) = (run.start + 1, run.end + 1);
        }
    }

    /// Gives the text, and leaves the builder empty with its buffers.
    #[inline]
    pub fn finish(&mut self) -> Text {
        let text = Text::plain(self.text.as_str()).with_runs(&self.runs);
        self.clear();
        text
    }

    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.runs.clear();
    }

    fn mark(&mut self, start: usize, entity: Option<Entity>, paint: Paint) {
        if start < self.text.len() && (entity.is_some() || paint != Paint::default()) {
            self.runs.push(Run { start: start as u32, end: self.text.len() as u32, entity, paint });
        }
    }
}

pub fn marked(text: &str, runs: &[Run]) -> String {
    let (mut out, mut done) = (String::with_capacity(text.len() + 16 * runs.len()), 0);
    for run in runs {
        out.push_str(&text[done..run.start as usize]);
        done = run.end as usize;
        let Paint { color, bold, underline } = run.paint;
        let styles = [color, bold.then_some(Style::Bold), underline.then_some(Style::Underline)];
        out.extend(styles.into_iter().flatten().map(Style::marker));
        let shown = &text[run.start as usize..done];
        match run.entity {
            Some(Entity(number)) => drop(write!(out, "{MENTION}{number}{MENTION_NAME}{shown}{MENTION_END}")),
            None => out.push_str(shown),
        }
        out.extend((run.paint != Paint::default()).then(|| Style::Reset.marker()));
    }
    out + &text[done..]
}

impl Entity {
    /// A reference to this entity in marked text, which reads as `name`.
    pub fn mention(self, name: &str) -> String {
        format!("{MENTION}{}{MENTION_NAME}{name}{MENTION_END}", self.0)
    }

    /// The entity that a piece of marked text is exactly a reference to.
    pub fn mentioned_by(marked: &str) -> Option<Entity> {
        let (number, name) = marked.strip_prefix(MENTION)?.strip_suffix(MENTION_END)?.split_once(MENTION_NAME)?;
        number.parse().ok().filter(|_| !name.contains(MENTION)).map(Entity)
    }
}
