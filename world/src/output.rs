//! What comes out of the game.

use crate::state::{Change, Id};
use std::ops::Range;

/// Store `changes` in one transaction, and only then show the messages and carry out the requests.
#[derive(Debug, Default)]
pub struct Output {
    pub changes: Vec<Change>,
    pub requests: Vec<Request>,
    /// All messages' text, end to end. Many players may be sent one stretch of it.
    pub(crate) text: String,
    pub(crate) envelopes: Vec<Envelope>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Message<'a> {
    /// Lines, without a last line end, that may hold the markers of [`mudlark_script::markup`].
    Text(&'a str),
    Gmcp {
        package: &'a str,
        json: &'a str,
    },
    /// The player's [`crate::Vitals`] may have changed.
    Vitals,
}

/// Something that only the server can do. `by` is the player to answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Request {
    /// The player has left the game: close their connection.
    Disconnect {
        player: Id,
        reason: Farewell,
    },
    PreferencesChanged(Id),
    /// Close the connections that [`crate::World::is_banned`] now refuses.
    BansChanged,
    ChangePassword(Id),
    ResetPassword {
        by: Id,
        player: Id,
    },
    Users {
        by: Id,
    },
    Stats {
        by: Id,
    },
    Reload {
        by: Id,
    },
    /// A command that edits area files, with its verb in full, from a builder who stands in `room`.
    Edit {
        by: Id,
        room: crate::Vnum,
        line: String,
    },
    Backup {
        by: Id,
    },
    Restart {
        by: Id,
    },
    Shutdown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Farewell {
    Quit,
    Kicked,
}

#[derive(Debug)]
pub(crate) struct Envelope {
    pub to: Id,
    pub kind: Kind,
    pub text: Range<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Text,
    /// The package, a space, and the JSON.
    Gmcp,
    Vitals,
}

impl Output {
    pub fn messages(&self) -> impl Iterator<Item = (Id, Message<'_>)> {
        self.envelopes.iter().map(|envelope| {
            let text = &self.text[envelope.text.clone()];
            let message = match envelope.kind {
                Kind::Text => Message::Text(text),
                Kind::Gmcp => {
                    text.split_once(' ').map_or(Message::Vitals, |(package, json)| Message::Gmcp { package, json })
                }
                Kind::Vitals => Message::Vitals,
            };
            (envelope.to, message)
        })
    }

    pub(crate) fn clear(&mut self) {
        const KEPT: usize = 1 << 16;
        self.changes.clear();
        self.requests.clear();
        self.text.clear();
        self.text.shrink_to(KEPT);
        self.envelopes.clear();
        self.envelopes.shrink_to(KEPT);
    }

    pub(crate) fn push(&mut self, text: &str) -> Range<usize> {
        let start = self.text.len();
        self.text.push_str(text);
        start..self.text.len()
    }
}
