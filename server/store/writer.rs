//! The thread that commits. Whatever has queued up while it was busy goes into the next transaction together, and a
//! batch is never split between two. When the database fails, it keeps everything and tries again.

use super::rows::{self, Grant};
use super::whereabouts::Whereabouts;
use mudlark_world::{Change, Id, Key};
use rusqlite::{Connection, TransactionBehavior};
use std::collections::BTreeMap;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// How long one attempt waits for another program's lock, and how long the thread rests after a failure.
const RETRY: Duration = Duration::from_millis(200);
/// A lock that lasts less than this is nothing to tell anyone about.
const WORTH_TELLING: Duration = Duration::from_secs(1);
const GRANT_POLL: Duration = Duration::from_millis(250);

/// The queue is bounded by the hub, which stops the game while too many bytes wait in it.
pub struct Writer {
    open: Option<(Sender<Batch>, JoinHandle<()>)>,
}

#[derive(Default)]
pub struct Batch {
    /// Rises by one with each batch.
    pub number: u64,
    pub changes: Vec<Change>,
    pub password: Option<(Id, String)>,
    /// The last grant that these changes take up.
    pub grants_done: Option<i64>,
}

pub enum News {
    /// This batch and all before it are on the disk.
    Committed {
        number: u64,
        took: Duration,
    },
    /// Commits fail, for this reason. The next `Committed` ends the trouble.
    Failing(String),
    Grants(Vec<Grant>),
}

#[derive(Default)]
struct Unwritten {
    last: Option<u64>,
    rows: BTreeMap<Key, Option<String>>,
    passwords: BTreeMap<Id, String>,
    grants_done: Option<i64>,
}

impl Writer {
    pub fn start(
        connection: Connection,
        survives_power_cut: bool,
        tell: impl Fn(News) + Send + 'static,
    ) -> anyhow::Result<Writer> {
        connection.pragma_update(None, "synchronous", if survives_power_cut { "full" } else { "normal" })?;
        connection.pragma_update(None, "journal_size_limit", 16 << 20)?;
        connection.set_prepared_statement_cache_capacity(32);
        connection.busy_timeout(RETRY)?;
        let (batches, queue) = channel();
        let thread = std::thread::Builder::new().name("store".into()).spawn(move || serve(connection, &queue, tell))?;
        Ok(Writer { open: Some((batches, thread)) })
    }

    pub fn submit(&self, batch: Batch) {
        if self.open.as_ref().is_none_or(|(batches, _)| batches.send(batch).is_err()) {
            tracing::error!("the thread that writes the database has ended, so nothing more can be saved");
        }
    }

    /// Closes the database. Call it once everything is committed.
    pub fn close(&mut self) {
        if let Some((batches, thread)) = self.open.take() {
            drop(batches);
            let _ = thread.join();
        }
    }
}

fn serve(mut connection: Connection, queue: &Receiver<Batch>, tell: impl Fn(News)) {
    let (mut unwritten, mut failing_since, mut reason) = (Unwritten::default(), None, None);
    let (mut last_grant, mut next_poll) = (0, Instant::now());
    let mut whereabouts = Whereabouts::of(&connection);
    loop {
        if Instant::now() >= next_poll {
            next_poll = Instant::now() + GRANT_POLL;
            if let Some(why) = whereabouts.look(&connection) {
                tell(News::Failing(reason.insert(why).clone()));
            }
            if let Some(grants) = rows::grants_after(&connection, last_grant).ok().filter(|grants| !grants.is_empty()) {
                last_grant = grants[grants.len() - 1].id;
                tell(News::Grants(grants));
            }
        }
        match queue.recv_timeout(if unwritten.last.is_some() { Duration::ZERO } else { GRANT_POLL }) {
            Ok(batch) => std::iter::once(batch).chain(queue.try_iter()).for_each(|batch| unwritten.add(batch)),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        let (Some(number), began) = (unwritten.last, Instant::now()) else { continue };
        match whereabouts.ensure_in_place().and_then(|()| unwritten.commit(&mut connection)) {
            Ok(()) => {
                (unwritten, failing_since, reason) = (Unwritten::default(), None, None);
                tell(News::Committed { number, took: began.elapsed() });
            }
            Err(error) => {
                let why = cause(&error);
                if failing_since.get_or_insert(began).elapsed() >= WORTH_TELLING && reason.as_ref() != Some(&why) {
                    tell(News::Failing(reason.insert(why).clone()));
                }
                std::thread::sleep(RETRY.saturating_sub(began.elapsed()));
            }
        }
    }
}

fn cause(error: &anyhow::Error) -> String {
    let likely = match error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) {
        Some(rusqlite::ErrorCode::DatabaseBusy) => " by another program",
        Some(rusqlite::ErrorCode::SystemIoFailure) => {
            " (a quota or size limit, or a disk that is read-only or failing)"
        }
        _ => "",
    };
    format!("{error}{likely}")
}

impl Unwritten {
    fn add(&mut self, batch: Batch) {
        self.last = Some(batch.number);
        self.rows.extend(batch.changes.into_iter().map(|change| (change.key, change.state)));
        self.passwords.extend(batch.password);
        self.grants_done = batch.grants_done.or(self.grants_done);
    }

    fn commit(&self, connection: &mut Connection) -> anyhow::Result<()> {
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        self.rows.iter().try_for_each(|(key, state)| rows::write(&transaction, key, state.as_deref()))?;
        self.passwords.iter().try_for_each(|(&player, hash)| rows::write_password(&transaction, player, hash))?;
        self.grants_done.map(|last| rows::forget_grants(&transaction, last)).transpose()?;
        Ok(transaction.commit()?)
    }
}
