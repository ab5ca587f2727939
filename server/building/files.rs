//! Writing files whole, only inside the game folder, and only over what is known to be there.

use anyhow::{Context, bail, ensure};
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// `None` stands for no file.
#[derive(Clone)]
pub struct FileChange {
    /// From the game folder.
    pub path: String,
    pub before: Option<Vec<u8>>,
    pub after: Option<Vec<u8>>,
}

/// A hidden file beside its target, which is removed unless it has been renamed.
struct Staged(PathBuf);

impl FileChange {
    pub fn reversed(&self) -> FileChange {
        FileChange { path: self.path.clone(), before: self.after.clone(), after: self.before.clone() }
    }

    /// Its path under `scripts/`, if it is there.
    pub fn script(&self) -> Option<&str> {
        self.path.strip_prefix("scripts/")
    }

    pub fn bytes(&self) -> usize {
        self.before.iter().chain(&self.after).map(Vec::len).sum()
    }

    pub fn is_still_due(&self, root: &Path) -> anyhow::Result<()> {
        let is_same = read(root, &self.path)? == self.before;
        ensure!(is_same, "{} has been changed meanwhile, and that change would be lost.", self.path);
        Ok(())
    }

    fn write(&self, root: &Path) -> anyhow::Result<()> {
        let (target, failure) = (resolve(root, &self.path)?, || format!("{} cannot be written", self.path));
        let is_read_only = fs::metadata(&target).is_ok_and(|found| found.permissions().readonly());
        ensure!(!is_read_only, "{} is read-only.", self.path);
        let staged =
            self.after.as_ref().map(|bytes| Staged::beside(&target, bytes)).transpose().with_context(failure)?;
        // The slow part is over, so only an instant lies between this look and the rename.
        self.is_still_due(root)?;
        match &staged {
            Some(staged) => fs::rename(&staged.0, &target),
            None => fs::remove_file(&target),
        }
        .with_context(failure)?;
        _ = target.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
        Ok(())
    }
}

/// Makes all the changes or none, and gives their paths.
pub fn commit(root: &Path, changes: &[FileChange]) -> anyhow::Result<Vec<String>> {
    for (index, change) in changes.iter().enumerate() {
        if let Err(error) = change.write(root) {
            for done in changes[..index].iter().rev() {
                if let Err(error) = done.reversed().write(root) {
                    tracing::error!("half an edit stays in {:?}: {error:#}", done.path);
                }
            }
            return Err(error);
        }
    }
    Ok(changes.iter().map(|change| change.path.clone()).collect())
}

pub fn read(root: &Path, path: &str) -> anyhow::Result<Option<Vec<u8>>> {
    let file = resolve(root, path)?;
    match fs::metadata(&file) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Ok(found) if !found.is_file() => bail!("{path} is not a plain file."),
        _ => fs::read(file).map(Some).with_context(|| format!("{path} cannot be read")),
    }
}

/// The path of a new file under `folder`, from a name that a builder typed.
pub fn new_path(folder: &str, typed: &str, extension: &str) -> anyhow::Result<String> {
    let name = typed.strip_prefix(&format!("{folder}/")).unwrap_or(typed);
    let name = name.strip_suffix(&format!(".{extension}")).unwrap_or(name);
    let is_plain = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-'));
    ensure!(
        name.split('/').all(is_plain) && name.len() <= 100 && name.split('/').count() <= 8,
        "A new file must stay under {folder}/. Give it a short name of letters, digits, '-' and '_', with '/' after a folder."
    );
    Ok(format!("{folder}/{name}.{extension}"))
}

/// Where a path really is, once links are followed. It need not exist yet.
fn resolve(root: &Path, path: &str) -> anyhow::Result<PathBuf> {
    let root = root.canonicalize().context("The game folder cannot be read")?;
    let mut real = root.clone();
    for part in path.split('/') {
        real.push(part);
        if real.is_symlink() {
            real = real.canonicalize().with_context(|| format!("{path} is behind a broken link"))?;
        }
        ensure!(part != ".." && real.starts_with(&root), "{path} leads outside the game folder, so it is left alone.");
    }
    Ok(real)
}

impl Staged {
    fn beside(target: &Path, bytes: &[u8]) -> std::io::Result<Staged> {
        target.parent().map_or(Ok(()), fs::create_dir_all)?;
        let path = target.with_file_name(format!(".mudlark-{:x}.tmp", getrandom::u64().unwrap_or_default()));
        let (mut file, staged) = (File::create_new(&path)?, Staged(path));
        if let Ok(old) = fs::metadata(target) {
            // Only root may give a file away, but anyone may keep a group that they are in.
            _ = std::os::unix::fs::fchown(&file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| std::os::unix::fs::fchown(&file, None, Some(old.gid())));
            file.set_permissions(old.permissions())?;
        }
        file.write_all(bytes).and_then(|()| file.sync_all())?;
        Ok(staged)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.0);
    }
}
