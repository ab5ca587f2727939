//! Whether the open database is still the file of its name. SQLite goes on committing to one that has been deleted or
//! replaced, and the next start would find none of that.

use super::backups;
use rusqlite::Connection;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

pub struct Whereabouts {
    path: PathBuf,
    identity: Option<(u64, u64)>,
    trouble: Option<String>,
}

impl Whereabouts {
    pub fn of(connection: &Connection) -> Whereabouts {
        let path = PathBuf::from(connection.path().unwrap_or_default());
        Whereabouts { identity: identity(&path), path, trouble: None }
    }

    /// On first finding the file gone, it copies what is still open to the backups, and says so.
    pub fn look(&mut self, connection: &Connection) -> Option<String> {
        if self.identity.is_none() || identity(&self.path) == self.identity {
            self.trouble = None;
            return None;
        } else if self.trouble.is_some() {
            return None;
        }
        let rescue = match backups::rescue(connection, self.path.parent()?) {
            Ok(copy) => format!("put it back, or stop the game and restore {}", copy.display()),
            Err(error) => format!("no copy of it could be made: {error:#}"),
        };
        Some(self.trouble.insert(format!("the file has been deleted, moved or replaced ({rescue})")).clone())
    }

    pub fn ensure_in_place(&self) -> anyhow::Result<()> {
        self.trouble.as_ref().map_or(Ok(()), |trouble| anyhow::bail!("{trouble}"))
    }
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    path.metadata().ok().map(|found| (found.dev(), found.ino()))
}
