use super::say;
use anyhow::{Context, ensure};
use include_dir::{Dir, DirEntry, include_dir};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

static AREAS: Dir = include_dir!("$CARGO_MANIFEST_DIR/areas");
static SCRIPTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/scripts");
const CONFIG: &str = include_str!("../../config.toml");

/// Writes the starter game into a folder. It overwrites nothing.
#[derive(clap::Args)]
pub struct Args {
    /// The folder, which is made if it is not there
    dir: PathBuf,
}

pub fn run(Args { dir }: Args) -> anyhow::Result<ExitCode> {
    let mut files = vec![(dir.join("config.toml"), CONFIG.as_bytes())];
    gather(&AREAS, &dir.join("areas"), &mut files);
    gather(&SCRIPTS, &dir.join("scripts"), &mut files);
    for (path, _) in &files {
        ensure!(path.symlink_metadata().is_err(), "{} already exists, so nothing was written", path.display());
    }
    let ignore = dir.join(".gitignore");
    files.extend(ignore.symlink_metadata().is_err().then_some((ignore, &b"/data\n"[..])));
    for (path, bytes) in &files {
        let write = || {
            std::fs::create_dir_all(path.parent().unwrap_or(&dir))
                .and_then(|()| std::fs::File::create_new(path)?.write_all(bytes))
        };
        write().with_context(|| format!("cannot write {}", path.display()))?;
    }
    say(&format!("The starter game is in {0}. Run it with: mudlark serve {0}", dir.display()));
    Ok(ExitCode::SUCCESS)
}

fn gather(embedded: &Dir<'static>, root: &Path, files: &mut Vec<(PathBuf, &'static [u8])>) {
    for entry in embedded.entries() {
        match entry {
            DirEntry::Dir(inner) => gather(inner, root, files),
            DirEntry::File(file) => files.push((root.join(file.path()), file.contents())),
        }
    }
}
