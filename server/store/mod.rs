//! The database: opening it with care, writing to it from one thread, and copying it.

pub mod backups;
mod migrations;
mod rows;
mod whereabouts;
pub mod writer;

pub use rows::Stored;

use anyhow::{Context, bail, ensure};
use mudlark_world::Role;
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};
use std::fs::{File, TryLockError};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// "MUDL", in the file's header.
const APPLICATION_ID: i64 = 0x4D55_444C;
const PATIENCE: Duration = Duration::from_secs(10);
const LOCK_PATIENCE: Duration = Duration::from_millis(300);
const POLL: Duration = Duration::from_millis(10);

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
    // A server that has just been killed, or `mudlark grant` looking for one, holds it for a moment.
    let deadline = Instant::now() + LOCK_PATIENCE;
    while matches!(folder.try_lock(), Err(TryLockError::WouldBlock)) && Instant::now() < deadline {
        std::thread::sleep(POLL);
    }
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
    open_and_migrate(data, migrations::ALL)
}

fn open_and_migrate(data: &Path, steps: &[&str]) -> anyhow::Result<(Connection, Stored)> {
    let path = path_in(data);
    let shown = path.display();
    if !path.exists() {
        create(&path).with_context(|| format!("cannot make {shown}"))?;
    }
    // Before SQLite sees it, which would give its side files the same permissions.
    for file in ["", "-wal", "-shm"].map(|suffix| with_suffix(&path, suffix)) {
        let is_read_only = file.exists() && rustix::fs::access(&file, rustix::fs::Access::WRITE_OK).is_err();
        ensure!(!is_read_only, "{} is read-only, so nothing could be saved", file.display());
    }
    let mut connection = open_checked(&path)?;
    if migrations::is_behind(&connection, steps)? {
        let copy =
            backups::take(data, "before-migration").context("cannot take the backup that comes before a migration")?;
        tracing::info!("migrating {shown}; {} is a copy from before", copy.display());
        migrations::apply(&mut connection, steps)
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
        // SQLite reads the missing end of a last page as zeros. Only a checkpoint, which has a log, may leave one so.
        let has_log = with_suffix(path, "-wal").metadata().is_ok_and(|log| log.len() > 0);
        ensure!(has_log || bytes as i64 % number("page_size")? == 0, "it ends in the middle of a page");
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

/// Reads every row too, unless it has yet to be migrated.
pub fn check_whole(path: &Path) -> anyhow::Result<()> {
    let connection = open_checked(path)?;
    if !migrations::is_behind(&connection, migrations::ALL)? {
        rows::load(&connection).with_context(|| refusal(path))?;
    }
    Ok(())
}

/// Leaves a role for the server to take up, waits until a running one has, and gives the name as it is shown.
pub fn grant(data: &Path, name: &str, role: Role) -> anyhow::Result<String> {
    let connection = open_checked(&path_in(data))?;
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
    let name =
        rows::queue_grant(&connection, name, role).map_err(|error| match error.downcast::<rusqlite::Error>() {
            Ok(error) => anyhow::anyhow!("cannot write to {}: {error}", path_in(data).display()),
            Err(error) => error,
        })?;
    let deadline = Instant::now() + PATIENCE;
    let is_served = || File::open(data).is_ok_and(|folder| folder.try_lock_shared().is_err());
    while is_served() && !rows::grants_after(&connection, 0)?.is_empty() && Instant::now() < deadline {
        std::thread::sleep(POLL);
    }
    Ok(name)
}

/// Only its owner may read it, since it will hold the password hashes.
fn create_private(path: &Path) -> std::io::Result<()> {
    File::options().write(true).create_new(true).mode(0o600).open(path).map(drop)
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
    create_private(&staged)?;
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

#[cfg(test)]
mod tests {
    use super::*;

    const ENDLESS: &str = "PRAGMA cache_size = 1; DELETE FROM bans; CREATE TABLE filler AS \
        WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers) \
        SELECT zeroblob(9000) FROM numbers WHERE n < 200 OR n > 1e11";
    const VICTIM: &str = "MUDLARK_TEST_MIGRATES";

    fn game_with_a_ban() -> tempfile::TempDir {
        let data = tempfile::tempdir().unwrap();
        let (connection, _) = open_and_migrate(data.path(), migrations::ALL).unwrap();
        connection.execute("INSERT INTO bans VALUES ('192.0.2.0/24', '{}')", []).unwrap();
        data
    }

    fn assert_whole_and_backed_up(data: &Path) {
        let copy = std::fs::read_dir(data.join("backups")).unwrap().next().unwrap().unwrap().path();
        assert!(copy.to_string_lossy().contains("before-migration"));
        for connection in [open_checked(&copy).unwrap(), open_and_migrate(data, migrations::ALL).unwrap().0] {
            assert_eq!(connection.query_row("SELECT count(*) FROM bans", [], |row| row.get(0)), Ok(1));
        }
    }

    #[test]
    fn a_migration_that_fails_changes_nothing() {
        let data = game_with_a_ban();
        let error = open_and_migrate(data.path(), &[migrations::ALL, &["DELETE FROM bans", "no SQL"]].concat());
        assert!(error.err().unwrap().to_string().contains("it is as it was"));
        assert_whole_and_backed_up(data.path());
    }

    /// The test runs itself as the process that is killed.
    #[test]
    fn a_migration_that_is_killed_changes_nothing() {
        if let Some(data) = std::env::var_os(VICTIM) {
            return drop(open_and_migrate(data.as_ref(), &[migrations::ALL, &[ENDLESS]].concat()));
        }
        let data = game_with_a_ban();
        let mut victim = std::process::Command::new(std::env::current_exe().unwrap())
            .arg("a_migration_that_is_killed")
            .env(VICTIM, data.path())
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap();
        let (log, deadline) = (data.path().join("game.db-wal"), Instant::now() + 6 * PATIENCE);
        let has_spilled = || log.metadata().is_ok_and(|found| found.len() > 1 << 20);
        while !has_spilled() && Instant::now() < deadline {
            std::thread::sleep(POLL);
        }
        victim.kill().and_then(|()| victim.wait()).unwrap();
        assert!(has_spilled());
        assert_whole_and_backed_up(data.path());
    }
}
