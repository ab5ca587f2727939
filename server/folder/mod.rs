//! A game folder: finding its files, reading them, and following edits to them.

pub mod live;
mod references;
pub mod saved;
pub mod survey;
pub mod watch;

use crate::config::Config;
use anyhow::{Context, bail};
use mudlark_script::{Compiled, Diagnostic, Limits, Options, Source, Span};
use mudlark_world::content::{Area, Rules};
use std::collections::BTreeMap;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const LARGEST_TOML: usize = 256 << 20;
/// Deeper than any real tree, and the end of a loop of links.
const DEEPEST_FOLDER: usize = 16;
/// Enough for the compiler at the most `nesting` that the config allows.
pub const COMPILER_STACK: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct Folder {
    root: PathBuf,
    /// Put before each path that is shown.
    label: String,
}

/// Tells one version of a file from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stamp {
    modified: (i64, i64),
    inode: u64,
    bytes: u64,
}

/// The files of one kind, by their paths from the game folder.
#[derive(Default)]
pub struct Listing {
    pub files: BTreeMap<String, Stamp>,
    /// A change behind a link raises no event here.
    pub has_links: bool,
}

impl Stamp {
    fn of(metadata: &std::fs::Metadata) -> Stamp {
        Stamp { modified: (metadata.mtime(), metadata.mtime_nsec()), inode: metadata.ino(), bytes: metadata.len() }
    }
}

impl Folder {
    /// Paths are shown as they are from inside the folder.
    pub fn open(root: &Path) -> anyhow::Result<Folder> {
        let shown = root.display();
        if !root.is_dir() {
            bail!("there is no folder {shown}: `mudlark init {shown}` makes a game there");
        } else if !Folder::holds_game(root) {
            bail!("there is no game in {shown}: run `mudlark init {shown}` to make one");
        }
        Ok(Folder { root: root.into(), label: String::new() })
    }

    /// Paths are shown as they are from the working directory.
    pub fn open_from_outside(root: &Path) -> anyhow::Result<Folder> {
        let label = if root == Path::new(".") { String::new() } else { root.join("").display().to_string() };
        Folder::open(root).map(|folder| Folder { label, ..folder })
    }

    pub fn holds_game(root: &Path) -> bool {
        root.join("config.toml").is_file() || root.join("areas").is_dir()
    }

    /// The game that reads a file or a folder as a part of itself, and the path from that game's folder.
    pub fn around(path: &Path) -> Option<(PathBuf, PathBuf)> {
        // First as written, since a game may hold a link to a file elsewhere.
        let written = std::path::absolute(path).ok().filter(|own| own.iter().all(|part| part != ".."));
        written.into_iter().chain(path.canonicalize().ok()).find_map(|path| {
            let root = path.ancestors().skip(1).find(|folder| Folder::holds_game(folder))?;
            let (within, extension) = (path.strip_prefix(root).ok()?, path.extension().unwrap_or_default());
            let is_read = |folder: &str, wanted: &str| {
                within.starts_with(folder) && (path.is_dir() || extension.eq_ignore_ascii_case(wanted))
            };
            let is_hidden = within.iter().any(|part| matches!(part.as_encoded_bytes(), [b'.' | b'#', ..]));
            let is_setting = ["config.toml", "rules.toml"].map(Path::new).contains(&within);
            ((is_read("scripts", "mud") || is_read("areas", "toml") || is_setting) && !is_hidden)
                .then(|| (root.into(), within.into()))
        })
    }

    /// The scripts under any folder; of a game, those that it reads.
    pub fn scripts_under(root: &Path) -> Vec<PathBuf> {
        let subfolder = if Folder::holds_game(root) && root.join("scripts").is_dir() { "scripts" } else { "." };
        let listing = Folder { root: root.into(), label: String::new() }.list(subfolder, "mud");
        let root = root.strip_prefix(".").unwrap_or(root);
        listing.files.keys().map(|path| root.join(path.trim_start_matches("./"))).collect()
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn data(&self) -> PathBuf {
        self.root.join("data")
    }

    pub fn config(&self) -> (Config, Vec<Diagnostic>) {
        self.optional("config.toml")
            .map_or_else(|error| (Config::default(), vec![*error]), |source| Config::parse(&source))
    }

    pub fn rules(&self) -> (Rules, Vec<Diagnostic>) {
        let mut rules = Rules::default();
        let mistakes = self.optional("rules.toml").map_or_else(|error| vec![*error], |source| rules.amend(&source));
        (rules, mistakes)
    }

    /// The files under a subfolder that end in `.extension`, without editors' hidden and lock files.
    pub fn list(&self, subfolder: &str, extension: &str) -> Listing {
        let (mut listing, mut waiting, mut seen) = (Listing::default(), vec![(subfolder.to_string(), 0)], Vec::new());
        listing.has_links = self.root.join(subfolder).is_symlink();
        while let Some((folder, depth)) = waiting.pop() {
            for entry in std::fs::read_dir(self.root.join(&folder)).into_iter().flatten().flatten() {
                let name = entry.file_name().to_string_lossy().into_owned();
                if name.starts_with(['.', '#']) {
                    continue;
                }
                let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
                listing.has_links |= is_link;
                let Ok(metadata) = (if is_link { std::fs::metadata(entry.path()) } else { entry.metadata() }) else {
                    continue;
                };
                let (path, identity) = (format!("{folder}/{name}"), (metadata.dev(), metadata.ino()));
                if metadata.is_dir() && depth < DEEPEST_FOLDER && !(is_link && seen.contains(&identity)) {
                    seen.push(identity);
                    waiting.push((path, depth + 1));
                } else if metadata.is_file()
                    && Path::new(&name).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
                {
                    listing.files.insert(path, Stamp::of(&metadata));
                }
            }
        }
        listing
    }

    /// Of every file that the game reads.
    pub fn stamps(&self) -> BTreeMap<String, Stamp> {
        let settings = ["config.toml", "rules.toml"]
            .into_iter()
            .filter_map(|name| Some((name.into(), Stamp::of(&self.root.join(name).metadata().ok()?))));
        settings.chain(self.list("areas", "toml").files).chain(self.list("scripts", "mud").files).collect()
    }

    /// `None` if the file cannot be read at all.
    pub fn area(&self, path: &str) -> (Option<Arc<Area>>, Vec<Diagnostic>) {
        match self.source(path, LARGEST_TOML).map(|source| Area::parse(&source)) {
            Ok((area, mistakes)) => (Some(Arc::new(area)), mistakes),
            Err(error) => (None, vec![*error]),
        }
    }

    pub fn script(&self, path: &str, limits: &Limits, options: &Options) -> Result<Compiled, Box<Diagnostic>> {
        let source = read_script(&self.root.join(path), &format!("{}{path}", self.label), limits)?;
        // A fault in the compiler must cost one file, and not the thread that follows all of them.
        let compile = || mudlark_script::compile(&source, mudlark_world::dialect(), limits, options);
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(compile)).map_err(|_| {
            Box::new(Diagnostic::error(&source, Span::default(), "a fault in the compiler; please report it"))
        })
    }

    pub fn source(&self, path: &str, most_bytes: usize) -> Result<Arc<Source>, Box<Diagnostic>> {
        read_source(&self.root.join(path), &format!("{}{path}", self.label), most_bytes)
    }

    /// A missing file reads as an empty one.
    fn optional(&self, path: &str) -> Result<Arc<Source>, Box<Diagnostic>> {
        if self.root.join(path).exists() {
            self.source(path, LARGEST_TOML)
        } else {
            Ok(Source::new(format!("{}{path}", self.label), ""))
        }
    }
}

/// Reads a text file in any usual encoding. `shown` is its path in diagnostics.
pub fn read_source(path: &Path, shown: &str, most_bytes: usize) -> Result<Arc<Source>, Box<Diagnostic>> {
    let read = || -> anyhow::Result<String> {
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).context("the file cannot be read")?;
        bytes.reserve(file.metadata().map_or(0, |metadata| metadata.len() as usize).min(most_bytes));
        file.take(most_bytes as u64 + 1).read_to_end(&mut bytes).context("the file cannot be read")?;
        anyhow::ensure!(bytes.len() <= most_bytes, "the file is too large: it has more than {most_bytes} bytes");
        mudlark_script::decode(&bytes).map_err(anyhow::Error::msg)
    };
    read()
        .map(|text| Source::new(shown, text))
        .map_err(|why| Box::new(Diagnostic::error(&Source::new(shown, " "), Span::default(), format!("{why:#}"))))
}

pub fn read_script(path: &Path, shown: &str, limits: &Limits) -> Result<Arc<Source>, Box<Diagnostic>> {
    // UTF-16 with CRLF can be four times the size of the text, which is what the compiler measures.
    read_source(path, shown, limits.source_bytes * 4 + 2).map_err(|mut error| {
        if error.message.contains("too large") {
            error.message = "the file is too large".into();
            error
                .code("E020")
                .help(format!("a script may have {} bytes (the limit is `source_bytes`)", limits.source_bytes));
        } else {
            error.code("E021");
        }
        error
    })
}

/// Maps over all cores, and keeps the order.
pub fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from).min(8);
    let mut shares = items.chunks(items.len().div_ceil(cores).max(16));
    let own = shares.next().unwrap_or(&[]);
    std::thread::scope(|scope| {
        let work_on = |share: &[T]| share.iter().map(&work).collect::<Vec<R>>();
        let start = |share| {
            std::thread::Builder::new()
                .stack_size(COMPILER_STACK)
                .spawn_scoped(scope, move || work_on(share))
                .map_err(|_| share)
        };
        let others: Vec<_> = shares.map(start).collect();
        let mut results = work_on(own);
        for other in others {
            results.extend(
                other.map_or_else(work_on, |thread| {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }),
            );
        }
        results
    })
}
