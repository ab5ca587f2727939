//! Puts a game in place whole, or not at all.

use super::GameFile;
use anyhow::{Context, Result, bail};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

/// Hidden entries such as `.git` may be there, and are left alone.
pub fn ensure_vacant(target: &Path) -> Result<()> {
    let entries = match fs::read_dir(target) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        entries => entries.with_context(|| format!("cannot make a game in {}", target.display()))?,
    };
    let visible =
        entries.flatten().map(|entry| entry.file_name()).filter(|name| !name.as_encoded_bytes().starts_with(b"."));
    if let Some(name) = visible.min() {
        bail!(
            "{} already holds {}, and an import overwrites nothing: name a new or an empty folder",
            target.display(),
            name.display()
        );
    }
    Ok(())
}

pub fn write_game(target: &Path, files: &[GameFile]) -> Result<()> {
    // A folder that exists may be a mount point or someone's working directory, so it is filled and not replaced.
    let exists = target.is_dir();
    let beside = if exists { target } else { target.parent().unwrap_or(Path::new("")) };
    let stage = beside.join(format!(".mudlark-import-{}", std::process::id()));
    let written = write_files(&stage, files)
        .and_then(|()| if exists { move_entries(&stage, target) } else { fs::rename(&stage, target) });
    _ = fs::remove_dir_all(&stage);
    written.with_context(|| format!("cannot write the game to {}", target.display()))
}

fn write_files(folder: &Path, files: &[GameFile]) -> io::Result<()> {
    fs::create_dir_all(folder.join("scripts"))?;
    for file in files {
        let path = folder.join(&file.path);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, &file.text)?;
    }
    Ok(())
}

fn move_entries(from: &Path, to: &Path) -> io::Result<()> {
    let names = fs::read_dir(from)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    for (moved, name) in names.iter().enumerate() {
        let is_taken = to.join(name).symlink_metadata().is_ok();
        let outcome =
            if is_taken { Err(ErrorKind::AlreadyExists.into()) } else { fs::rename(from.join(name), to.join(name)) };
        if outcome.is_err() {
            names[..moved].iter().for_each(|name| _ = fs::rename(to.join(name), from.join(name)));
            return outcome;
        }
    }
    Ok(())
}
