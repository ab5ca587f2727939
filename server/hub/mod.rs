//! The game thread. It owns the world and every connection, so a line is read, carried out and answered with no hand-over
//! between threads. All that could make it wait (the disk, password hashes, compiling, TLS) runs elsewhere, and
//! reports back as an [`Event`].

mod arrivals;
mod connection;
mod delivery;
mod handover;
mod input;
pub mod listeners;
mod login;
mod reports;
mod requests;
pub mod restart;
mod run;
mod throttle;

pub use handover::Handover;
pub use run::{Parts, log_problems, run};

use run::Ending;

use crate::config::Config;
use crate::folder::Folder;
use crate::folder::live::Update;
use crate::folder::watch::Watch;
use crate::passwords::{Hashers, Verdict};
use crate::store::writer::{News, Writer};
use connection::Connection;
use mudlark_world::{Id, Output, Request, World};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Instant;
use tokio::sync::mpsc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct ConnectionId(u64);

/// What other threads have to tell.
enum Event {
    Store(News),
    /// With the player who asked for a reload.
    Files(Box<Update>, Option<Id>),
    Hashed(ConnectionId, Verdict),
    PasswordReset {
        by: Id,
        player: Id,
        password: String,
        verdict: Verdict,
    },
    BackedUp(Option<Id>, anyhow::Result<PathBuf>),
    RestartChecked(Option<Id>, anyhow::Result<()>),
    Stop(Ending),
}

struct Hub {
    config: Config,
    folder: Folder,
    world: World,
    passwords: FxHashMap<Id, String>,

    connections: FxHashMap<ConnectionId, Box<Connection>>,
    by_player: FxHashMap<Id, ConnectionId>,
    last_connection: u64,
    /// The connections with fresh output, and those whose output waits for a commit.
    touched: Vec<ConnectionId>,
    waiting: Vec<ConnectionId>,
    throttle: throttle::Throttle,
    /// One-time tokens with which browser players come back after a restart.
    resume_tokens: FxHashMap<Id, (String, Instant)>,
    /// The first character may become an admin.
    is_loopback_only: bool,

    saving: Saving,
    hashers: Hashers,
    watch: Watch,
    events: mpsc::Sender<Event>,
    restarter: restart::Restarter,
    is_backing_up: bool,
    /// No more lines or pulses run.
    is_ending: bool,
    health: reports::Health,

    output: Output,
    prompt: String,
}

/// How far the database has come.
struct Saving {
    writer: Writer,
    submitted: u64,
    committed: u64,
    /// The last batch that output must wait for.
    urgent: u64,
    /// Each uncommitted batch's number and size.
    backlog: VecDeque<(u64, usize)>,
    backlog_bytes: usize,
    trouble: Option<String>,
    /// Requests that need what came before them to be on the disk, each with its batch.
    deferred: VecDeque<(u64, Request)>,
}

impl Hub {
    /// Whether lines and pulses must wait, because the server is ending or the database is too far behind.
    fn is_halted(&self) -> bool {
        self.is_ending || self.is_backlogged()
    }

    fn is_backlogged(&self) -> bool {
        self.saving.backlog_bytes > self.config.database.backlog_bytes
    }

    /// Gets a connection in order to write to it.
    fn touch(&mut self, id: ConnectionId) -> Option<&mut Connection> {
        let connection = self.connections.get_mut(&id)?;
        if !std::mem::replace(&mut connection.is_touched, true) {
            self.touched.push(id);
        }
        Some(connection)
    }
}
