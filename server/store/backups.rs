//! Copies of the database. Each is one consistent moment, and appears under its name only when it is whole.

use super::{Lock, create_private, open_checked, path_in, put_in_place, with_suffix};
use anyhow::{Context, ensure};
use rusqlite::Connection;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

const TIMED: &str = "timed";

/// Copies a database, even one in use. It replaces only an earlier backup, or an empty file.
pub fn copy(from: &Path, to: &Path) -> anyhow::Result<()> {
    let (source, shown) = (open_checked(from)?, to.display());
    let existing = std::fs::metadata(to).ok();
    ensure!(existing.as_ref().is_none_or(|found| found.is_file()), "{shown} is not a file: name the file to write");
    if existing.is_some_and(|found| found.len() > 0) {
        let real = to.canonicalize()?;
        ensure!(
            real != from.canonicalize()? && !real.ends_with("data/game.db") && !with_suffix(to, "-wal").exists(),
            "{shown} is a game's own database"
        );
        ensure!(open_checked(to).is_ok(), "{shown} exists and is no backup, so it is not replaced");
    }
    write_copy(&source, to)
}

/// Copies a game's database into `data/backups`, under a name that starts with `kind`.
pub fn take(data: &Path, kind: &str) -> anyhow::Result<PathBuf> {
    let path = new_path(data, kind)?;
    copy(&path_in(data), &path).map(|()| path)
}

/// Copies a database that is open but may no longer have a name.
pub fn rescue(source: &Connection, data: &Path) -> anyhow::Result<PathBuf> {
    let path = new_path(data, "rescued")?;
    write_copy(source, &path).map(|()| path)
}

/// Takes a timed backup, and deletes the oldest of those beyond `kept`.
pub fn take_timed(data: &Path, kept: usize) -> anyhow::Result<PathBuf> {
    let path = take(data, TIMED)?;
    for old in timed(data).into_iter().rev().skip(kept) {
        std::fs::remove_file(&old).with_context(|| format!("cannot delete {}", old.display()))?;
    }
    Ok(path)
}

/// Until there is one, it is when the database was made, so that frequent restarts cannot put off the first for ever.
pub fn last_timed(data: &Path) -> Option<SystemTime> {
    match timed(data).pop() {
        Some(newest) => newest.metadata().ok()?.modified().ok(),
        None => path_in(data).metadata().ok()?.created().ok(),
    }
}

/// Puts a backup in place of a game's database, and gives the path at which the old one is kept.
pub fn restore(data: &Path, backup: &Path, _: &Lock) -> anyhow::Result<Option<PathBuf>> {
    let (path, staged) = (path_in(data), data.join("game.restored"));
    super::check_whole(backup)?;
    let _ = std::fs::remove_file(&staged);
    copy(backup, &staged)?;
    // The old one may be too damaged for SQLite to copy, so its files are kept as they are.
    let kept = path.exists().then(|| new_path(data, "replaced")).transpose()?;
    if let Some(kept) = &kept {
        std::fs::hard_link(&path, kept).or_else(|_| std::fs::copy(&path, kept).map(drop))?;
        if with_suffix(&path, "-wal").exists() {
            std::fs::rename(with_suffix(&path, "-wal"), with_suffix(kept, "-wal"))?;
        }
    }
    ["-wal", "-shm"].iter().for_each(|suffix| _ = std::fs::remove_file(with_suffix(&path, suffix)));
    put_in_place(&staged, &path).map(|()| kept)
}

/// Removes what a backup that was cut short left behind.
pub fn sweep(data: &Path, _: &Lock) {
    let is_partial = |path: &PathBuf| path.to_string_lossy().contains(".db.partial");
    files(data).filter(is_partial).for_each(|path| _ = std::fs::remove_file(path));
}

fn write_copy(source: &Connection, to: &Path) -> anyhow::Result<()> {
    let (staged, shown) = (with_suffix(to, ".partial"), to.display());
    let _ = std::fs::remove_file(&staged);
    let write = || -> anyhow::Result<()> {
        create_private(&staged)?;
        source.execute("VACUUM INTO ?", [std::path::absolute(&staged)?.to_str().context("its path is not UTF-8")?])?;
        put_in_place(&staged, to)
    };
    write().inspect_err(|_| _ = std::fs::remove_file(&staged)).with_context(|| format!("cannot write {shown}"))
}

fn new_path(data: &Path, kind: &str) -> anyhow::Result<PathBuf> {
    let folder = data.join("backups");
    std::fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    let now: String =
        Connection::open_in_memory()?.query_row("SELECT strftime('%Y%m%d-%H%M%f', 'now')", [], |row| row.get(0))?;
    Ok(folder.join(format!("{kind}-{}.db", now.replace('.', "-"))))
}

fn files(data: &Path) -> impl Iterator<Item = PathBuf> {
    std::fs::read_dir(data.join("backups")).into_iter().flatten().flatten().map(|entry| entry.path())
}

/// Oldest first.
fn timed(data: &Path) -> Vec<PathBuf> {
    let is_timed = |path: &PathBuf| {
        path.file_name()
            .and_then(|name| name.to_str())
            .is_some_and(|name| name.starts_with(TIMED) && name.ends_with(".db"))
    };
    let mut paths: Vec<PathBuf> = files(data).filter(is_timed).collect();
    paths.sort();
    paths
}
