//! The thread that notices saved files, and reads and compiles them away from the game.

use super::COMPILER_STACK;
use super::live::{Live, Scan, Update};
use crate::building::{Order, Workshop};
use mudlark_world::Id;
use notify::event::{AccessKind, AccessMode, EventKind, ModifyKind};
use notify::{RecommendedWatcher, RecursiveMode, Watcher};
use rustc_hash::FxHashSet;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

/// A save is over when nothing has happened for this long, or at the latest after the second time.
const QUIET: Duration = Duration::from_millis(40);
const LONGEST_WAIT: Duration = Duration::from_millis(250);
/// How long a program may hold a file open after writing to it, before what it has written so far is believed.
const LONGEST_WRITE: Duration = Duration::from_millis(600);
/// How long a file may be gone or empty before that is believed.
const GRACE: Duration = Duration::from_millis(400);
/// How often to look where events cannot be had.
const POLL: Duration = Duration::from_millis(300);
const QUEUED_SIGNALS: usize = 4096;

pub struct Watch(SyncSender<Signal>);

enum Signal {
    /// With the files that were written to.
    Changed(Vec<PathBuf>),
    Closed(Vec<PathBuf>),
    ReloadAll(Id),
    Edit(Order),
}

impl Watch {
    /// `deliver` gets each update, and the player who asked for it if one did. It returns whether to go on.
    pub fn start(live: Live, deliver: impl Fn(Update, Option<Id>) -> bool + Send + 'static) -> std::io::Result<Watch> {
        let (sender, signals) = sync_channel(QUEUED_SIGNALS);
        let events = sender.clone();
        let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| match event {
            Ok(event) if event.kind == EventKind::Access(AccessKind::Close(AccessMode::Write)) => {
                _ = events.try_send(Signal::Closed(event.paths))
            }
            Ok(event) if event.kind.is_access() => {}
            Ok(event) if matches!(event.kind, EventKind::Modify(ModifyKind::Data(_))) => {
                _ = events.try_send(Signal::Changed(event.paths))
            }
            _ => _ = events.try_send(Signal::Changed(Vec::new())),
        });
        let watcher = watcher
            .inspect_err(|error| tracing::warn!("cannot watch for saved files ({error}), so they are polled"))
            .ok();
        let thread = std::thread::Builder::new().name("files".into()).stack_size(COMPILER_STACK);
        thread.spawn(move || follow(live, watcher, &signals, deliver))?;
        Ok(Watch(sender))
    }

    /// Reads every file again. False if the thread is too busy to be asked.
    pub fn reload_all(&self, by: Id) -> bool {
        self.0.try_send(Signal::ReloadAll(by)).is_ok()
    }

    /// The answer comes with an update. False if the thread is too busy to be asked.
    pub fn edit(&self, order: Order) -> bool {
        self.0.try_send(Signal::Edit(order)).is_ok()
    }
}

fn follow(
    mut live: Live,
    mut watcher: Option<RecommendedWatcher>,
    signals: &Receiver<Signal>,
    deliver: impl Fn(Update, Option<Id>) -> bool,
) {
    let root = std::path::absolute(live.folder().root()).unwrap_or_default();
    let (mut written, mut asked_by, mut watched) = (FxHashSet::default(), None, None);
    let (mut workshop, mut order) = (Workshop::default(), None);
    loop {
        // Either folder may have been replaced as a whole, and a watch belongs to the folder and not to its name.
        let identities = ["areas", "scripts"].map(|name| {
            std::fs::metadata(root.join(name))
                .ok()
                .map(|found| (std::os::unix::fs::MetadataExt::ino(&found), found.created().ok()))
        });
        if watched.replace(identities) != Some(identities)
            && watcher.as_mut().is_some_and(|watcher| watch(watcher, &root).is_err())
        {
            tracing::warn!("cannot watch all of {} for saved files, so they are polled", root.display());
            watcher = None;
        }
        let scan = settled_scan(&live);
        let must_poll = watcher.is_none() || scan.has_links();
        let update = live.refresh(scan, |path| asked_by.is_some() || written.contains(&root.join(path)));
        let is_news = !(update.loaded.is_empty() && update.removed.is_empty() && update.diagnostics.is_empty());
        if (is_news || asked_by.is_some()) && !deliver(update, asked_by.take()) {
            return;
        }
        if let Some(order) = order.take() {
            let answer = workshop.carry_out(&live, &order);
            let update = live.refresh(settled_scan(&live), |path| answer.written.iter().any(|own| own == path));
            if !deliver(Update { answer: Some(answer), ..update }, None) {
                return;
            }
        }

        written.clear();
        let mut signal = signals.recv_timeout(if must_poll { POLL } else { Duration::from_secs(3600) });
        let (began, mut open) = (Instant::now(), FxHashSet::default());
        loop {
            match signal {
                Ok(Signal::Changed(paths)) => {
                    open.extend(paths.iter().filter(|path| is_game_file(path)).cloned());
                    written.extend(paths);
                }
                Ok(Signal::Closed(paths)) => paths.iter().for_each(|path| _ = open.remove(path)),
                Ok(Signal::ReloadAll(by)) => asked_by = Some(by),
                Ok(Signal::Edit(new)) => order = Some(new),
                Err(RecvTimeoutError::Timeout) if open.is_empty() => break,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            if order.is_some() || began.elapsed() > if open.is_empty() { LONGEST_WAIT } else { LONGEST_WRITE } {
                break;
            }
            signal = signals.recv_timeout(QUIET);
        }
    }
}

fn is_game_file(path: &std::path::Path) -> bool {
    path.extension().is_some_and(|extension| ["mud", "toml"].iter().any(|own| extension.eq_ignore_ascii_case(own)))
}

fn settled_scan(live: &Live) -> Scan {
    let (mut scan, deadline) = (live.scan(), Instant::now() + GRACE);
    while live.may_be_half_saved(&scan) && Instant::now() < deadline {
        std::thread::sleep(QUIET);
        scan = live.scan();
    }
    scan
}

fn watch(watcher: &mut RecommendedWatcher, root: &std::path::Path) -> notify::Result<()> {
    watcher.watch(root, RecursiveMode::NonRecursive)?;
    let folders = ["areas", "scripts"].map(|name| root.join(name));
    folders
        .iter()
        .filter(|folder| folder.is_dir())
        .try_for_each(|folder| watcher.watch(folder, RecursiveMode::Recursive))
}
