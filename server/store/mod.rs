//! The database: opening it with care, writing to it from one thread, and copying it.

pub mod backups;
mod migrations;
mod rows;
pub mod writer;

pub use rows::{Stored, queue_grant};

use anyhow::{Context, bail, ensure};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};
use std::fs::{File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// "MUDL", in the file's header.
const APPLICATION_ID: i64 = 0x4D55_444C;
const PATIENCE: Duration = Duration::from_secs(10);

/// Only one process holds a game's data folder at a time. The system lets go of it however that process ends.
pub struct Lock {
    _folder: File,
}

pub fn path_in(data: &Path) -> PathBuf {
    data.join("game.db")
}

pub fn lock(data: &Path) -> anyhow::Result<Lock> {
    let shown = data.display();
    std::fs::DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(data)
        .with_context(|| format!("cannot make {shown}"))?;
    let folder = File::open(data).with_context(|| format!("cannot open {shown}"))?;
    match folder.try_lock() {
        Ok(()) => Ok(Lock { _folder: folder }),
        Err(TryLockError::WouldBlock) => {
            bail!("another server is already running this game, and has {} open", path_in(data).display())
        }
        Err(TryLockError::Error(error)) => Err(error).with_context(|| format!("cannot lock {shown}")),
    }
}

/// Opens a game's database for the server: makes it if it is not there, checks it, migrates it, and reads it all.
pub fn open(data: &Path, _: &Lock) -> anyhow::Result<(Connection, Stored)> {
    let path = path_in(data);
    let shown = path.display();
    if !path.exists() {
        create(&path).with_context(|| format!("cannot make {shown}"))?;
    }
    let mut connection = open_checked(&path)?;
    if migrations::is_behind(&connection, migrations::ALL)? {
        let copy =
            backups::take(data, "before-migration").context("cannot take the backup that comes before a migration")?;
        tracing::info!("migrating {shown}; {} is a copy from before", copy.display());
        migrations::apply(&mut connection, migrations::ALL)
            .with_context(|| format!("cannot migrate {shown}; it is as it was"))?;
    }
    let stored = rows::load(&connection).with_context(|| refusal(&path))?;
    ensure!(!connection.is_readonly(rusqlite::MAIN_DB)?, "{shown} is read-only, so nothing could be saved");
    if connection.pragma_query_value(None, "journal_mode", |row| row.get::<_, String>(0))? != "wal" {
        connection.pragma_update(None, "journal_mode", "wal").with_context(|| format!("cannot write to {shown}"))?;
    }
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
    Ok((connection, stored))
}

/// Opens a database that must exist, be whole, and be of this version or an earlier one. Nothing is written to it.
pub fn open_checked(path: &Path) -> anyhow::Result<Connection> {
    let shown = path.display();
    let bytes = std::fs::metadata(path).with_context(|| format!("cannot read {shown}"))?.len();
    ensure!(bytes > 0, "{}: it is empty; to start a new game, delete it", refusal(path));
    let connection = connect(path).with_context(|| format!("cannot open {shown}"))?;
    let number = |pragma| connection.pragma_query_value(None, pragma, |row| row.get::<_, i64>(0));
    let inspect = || -> anyhow::Result<i64> {
        ensure!(number("application_id")? == APPLICATION_ID, "it is not a Mudlark database");
        let verdict: String = connection.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
        ensure!(verdict == "ok", "{}", verdict.replace('\n', " "));
        Ok(number("user_version")?)
    };
    let version =
        inspect().map_err(|error| match error.downcast_ref().and_then(rusqlite::Error::sqlite_error_code) {
            Some(rusqlite::ErrorCode::DatabaseBusy) => error.context(format!("another program has locked {shown}")),
            Some(rusqlite::ErrorCode::CannotOpen | rusqlite::ErrorCode::ReadOnly) => {
                error.context(format!("cannot open {shown}: its folder must be writable"))
            }
            _ => error.context(refusal(path)),
        })?;
    let newest = migrations::ALL.len() as i64;
    ensure!(
        version <= newest,
        "{shown} is from a newer Mudlark (its format is {version}, and this one knows {newest}), and is left untouched"
    );
    Ok(connection)
}

fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let connection =
        Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    // Closing would otherwise fold the log into the file, even one that is about to be refused.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
    connection.busy_timeout(PATIENCE)?;
    Ok(connection)
}

/// It is built under another name, so that a `game.db` without tables is always damage and never a new game.
fn create(path: &Path) -> anyhow::Result<()> {
    let staged = path.with_extension("new");
    for leftover in
        [staged.clone(), with_suffix(&staged, "-journal"), with_suffix(path, "-wal"), with_suffix(path, "-shm")]
    {
        let _ = std::fs::remove_file(leftover);
    }
    let mut connection = Connection::open(&staged)?;
    connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    migrations::apply(&mut connection, migrations::ALL)?;
    connection.close().map_err(|(_, error)| error)?;
    put_in_place(&staged, path)
}

/// Renames a finished file, so that even after a power cut there is all of it or none.
fn put_in_place(staged: &Path, path: &Path) -> anyhow::Result<()> {
    File::open(staged)?.sync_all()?;
    std::fs::rename(staged, path)?;
    Ok(File::open(std::path::absolute(path)?.parent().unwrap_or(Path::new(".")))?.sync_all()?)
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

fn refusal(path: &Path) -> String {
    format!("{} is damaged, and is left untouched (`mudlark restore` brings back a backup)", path.display())
}
