//! Building in the game: a builder's command becomes a checked change to area files, which can be taken back. All of it
//! runs on the thread that follows the files.

mod draft;
mod entries;
mod exits;
mod files;
mod keys;
mod orders;
mod saved_form;
mod values;

use crate::folder::live::Live;
use anyhow::{Context, ensure};
use draft::Draft;
use files::FileChange;
use mudlark_script::Diagnostic;
use mudlark_world::{Id, Vnum};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

const UNDOS_FOR_A_BUILDER: usize = 50;
/// For all builders together.
const UNDO_BYTES: usize = 64 << 20;

/// A command as it was typed, and where its builder stood.
pub struct Order {
    pub by: Id,
    pub room: Vnum,
    pub line: String,
}

pub struct Answer {
    pub to: Id,
    pub text: String,
    /// Paths from the game folder.
    pub written: Vec<String>,
}

#[derive(Default)]
pub struct Workshop {
    /// The latest last.
    history: VecDeque<Edit>,
}

struct Edit {
    by: Id,
    line: String,
    changes: Vec<FileChange>,
}

impl Workshop {
    /// `live` must be up to date with the files.
    pub fn carry_out(&mut self, live: &Live, order: &Order) -> Answer {
        let is_undo = first_word(&order.line).0 == "undo";
        let work = || if is_undo { self.undo(live, order) } else { self.edit(live, order) };
        let (text, written) = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(done)) => done,
            Ok(Err(error)) => (format!("{error:#}\nNothing was changed."), Vec::new()),
            Err(_) => ("Something went wrong. The log has the details.".into(), Vec::new()),
        };
        Answer { to: order.by, text, written }
    }

    fn edit(&mut self, live: &Live, order: &Order) -> anyhow::Result<(String, Vec<String>)> {
        let mut draft = Draft::new(live);
        let text = orders::apply(&mut draft, order)?;
        let changes = draft.into_changes()?;
        if changes.is_empty() {
            return Ok((text, Vec::new()));
        }
        draft::check(live, &changes)?;
        let written = files::commit(live.folder().root(), &changes)?;
        self.remember(Edit { by: order.by, line: order.line.trim().into(), changes });
        Ok((text, written))
    }

    fn undo(&mut self, live: &Live, order: &Order) -> anyhow::Result<(String, Vec<String>)> {
        ensure!(first_word(&order.line).1.is_empty(), "'undo' takes back one edit, and needs no other words.");
        let index = self.history.iter().rposition(|edit| edit.by == order.by).context("You have nothing to undo.")?;
        let (edit, root) = (&self.history[index], live.folder().root());
        let failure = || format!("'{:.60}' cannot be undone", edit.line);
        let (mut changes, mut scripts): (Vec<_>, Vec<_>) =
            edit.changes.iter().rev().map(FileChange::reversed).partition(|change| change.script().is_none());
        changes.iter().try_for_each(|change| change.is_still_due(root)).with_context(failure)?;
        draft::check(live, &changes).with_context(failure)?;
        // A script that has been written since, or that something else now names, stays.
        scripts.retain(|script| {
            let all: Vec<_> = changes.iter().chain([script]).cloned().collect();
            script.is_still_due(root).is_ok() && draft::check(live, &all).is_ok()
        });
        changes.extend(scripts);
        let written = files::commit(root, &changes).with_context(failure)?;
        let text = format!("Undone: {:.200}", edit.line);
        self.history.remove(index);
        Ok((text, written))
    }

    fn remember(&mut self, edit: Edit) {
        let own: Vec<usize> = (0..self.history.len()).filter(|&index| self.history[index].by == edit.by).collect();
        if own.len() >= UNDOS_FOR_A_BUILDER {
            self.history.remove(own[0]);
        }
        self.history.push_back(edit);
        let bytes = |edit: &Edit| edit.changes.iter().map(FileChange::bytes).sum::<usize>();
        while self.history.len() > 1 && self.history.iter().map(bytes).sum::<usize>() > UNDO_BYTES {
            self.history.pop_front();
        }
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// A mistake in a version that is never written, so its place would mean nothing to the builder.
fn mistake(diagnostic: &Diagnostic) -> anyhow::Error {
    let help = diagnostic.help.as_ref().map_or(String::new(), |help| format!(" ({help})"));
    anyhow::anyhow!("That will not do: {}{help}.", diagnostic.message)
}
