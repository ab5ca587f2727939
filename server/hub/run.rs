//! The server's life: starting the threads, the loop of events, pulses and chores, and an orderly end.

use super::connection::Stream;
use super::restart::Restarter;
use super::{Event, Handover, Hub, Saving, input, listeners, reports};
use crate::config::Config;
use crate::folder::live::Live;
use crate::folder::watch::Watch;
use crate::gateway::{self, Guest};
use crate::passwords::Hashers;
use crate::store::backups;
use crate::store::writer::Writer;
use anyhow::bail;
use futures_util::FutureExt;
use mudlark_script::Diagnostic;
use mudlark_world::{Id, World};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant, SystemTime};
use tokio::net::TcpListener;
use tokio::signal::unix::Signal;
use tokio::sync::mpsc;
use tokio::task::{spawn_local, unconstrained, yield_now};
use tokio::time::{MissedTickBehavior, interval_at, sleep};

const QUEUED_EVENTS: usize = 1024;
/// How often hit points and places are saved, and time limits looked at.
const CHORES: Duration = Duration::from_secs(2);
const WORTH_A_REST: Duration = Duration::from_millis(1);
const BETWEEN_PARTS: Duration = Duration::from_millis(15);
/// How long the last words may take to leave.
const LAST_WORDS: Duration = Duration::from_secs(2);
const MOST_LOGGED: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Shutdown,
    Restart,
}

/// All that a server is made from.
pub struct Parts {
    pub config: Config,
    pub world: World,
    pub live: Live,
    pub database: rusqlite::Connection,
    pub passwords: FxHashMap<Id, String>,
    pub listener: std::net::TcpListener,
    pub guests: mpsc::Receiver<Guest>,
    pub is_loopback_only: bool,
    pub handover: Handover,
    /// Interrupt, terminate and hang-up.
    pub signals: [Signal; 3],
}

type Shared = Rc<RefCell<Hub>>;

/// Serves until it is told to end. By then all is saved, and for a restart it gives what the next process needs.
pub async fn run(parts: Parts) -> anyhow::Result<Option<(Restarter, Handover)>> {
    let Parts { config, world, live, database, passwords, listener, mut guests, is_loopback_only, handover, signals } =
        parts;
    let ([mut interrupt, mut terminate, mut hang_up], (sender, mut events)) = (signals, mpsc::channel(QUEUED_EVENTS));
    let hub = Rc::new(RefCell::new(Hub::new(config, world, live, database, passwords, is_loopback_only, sender)?));
    hub.borrow_mut().deliver();
    let kept = hub.borrow_mut().take_over(handover);
    kept.into_iter().for_each(|id| input::spawn(&hub, id));

    listener.set_nonblocking(true)?;
    let tasks = [
        spawn_local(accept(hub.clone(), TcpListener::from_std(listener)?)),
        spawn_local(unconstrained(beat(hub.clone()))),
        spawn_local(unconstrained(do_chores(hub.clone()))),
    ];
    let ending = loop {
        tokio::select! {
            Some(event) = events.recv() => match event {
                Event::Stop(ending) => break ending,
                event => unconstrained(async { hub.borrow_mut().on_event(event) }).await,
            },
            Some(guest) = guests.recv() => {
                let id = hub.borrow_mut().admit(Stream::Guest(guest.stream, guest.via), guest.address);
                id.into_iter().for_each(|id| input::spawn(&hub, id));
            }
            _ = hang_up.recv() => hub.borrow_mut().check_for_restart(None),
            _ = interrupt.recv() => break Ending::Shutdown,
            _ = terminate.recv() => break Ending::Shutdown,
        }
    };

    tasks.iter().for_each(|task| task.abort());
    hub.borrow_mut().begin_ending(ending);
    while hub.borrow().saving.committed < hub.borrow().saving.submitted || hub.borrow().is_backing_up {
        let is_failing = hub.borrow().saving.trouble.is_some();
        tokio::select! {
            Some(event) = events.recv() => match event {
                Event::Store(news) => hub.borrow_mut().on_store_news(news),
                Event::BackedUp(by, result) => hub.borrow_mut().on_backed_up(by, result),
                _ => {}
            },
            _ = interrupt.recv(), if is_failing => bail!("stopped before the database could be written; no player was shown what is lost"),
            _ = terminate.recv(), if is_failing => bail!("stopped before the database could be written; no player was shown what is lost"),
        }
    }
    let deadline = Instant::now() + LAST_WORDS;
    let is_closing =
        || hub.borrow().connections.values().any(|found| matches!(found.stage, super::login::Stage::Closing));
    while (is_closing() || gateway::is_sending(&guests)) && Instant::now() < deadline {
        drop(guests.try_recv());
        sleep(Duration::from_millis(2)).await;
    }
    drop(events);
    let is_told_to_stop = [interrupt, terminate].iter_mut().any(|signal| signal.recv().now_or_never().is_some());
    let mut hub = hub.borrow_mut();
    let handover = (ending == Ending::Restart && !is_told_to_stop).then(|| hub.hand_over());
    hub.connections.clear();
    hub.saving.writer.close();
    tracing::info!("everything is saved");
    Ok(handover.map(|handover| (std::mem::replace(&mut hub.restarter, Restarter::new()), handover)))
}

pub fn log_problems(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics.iter().take(MOST_LOGGED) {
        tracing::warn!("a problem in {}\n{diagnostic}", diagnostic.source.path());
    }
    if diagnostics.len() > MOST_LOGGED {
        tracing::warn!("`mudlark check` shows {} more problems", diagnostics.len() - MOST_LOGGED);
    }
}

async fn accept(hub: Shared, listener: TcpListener) {
    loop {
        match listener.accept().await {
            Ok((stream, peer)) if listeners::tune(&stream).is_ok() => {
                let id = hub.borrow_mut().admit(Stream::Tcp(stream), peer.ip());
                id.into_iter().for_each(|id| input::spawn(&hub, id));
            }
            Ok(_) => {}
            Err(error) => {
                hub.borrow_mut().throttle.warn(|| format!("cannot accept a connection: {error}"));
                sleep(Duration::from_millis(100)).await;
            }
        }
    }
}

/// A pulse that runs long makes the next one late; none is made up for.
async fn beat(hub: Shared) {
    let period = Duration::from_millis(hub.borrow().config.game.pulse_ms);
    let mut pulses = interval_at((Instant::now() + period).into(), period);
    pulses.set_missed_tick_behavior(MissedTickBehavior::Skip);
    loop {
        let due = pulses.tick().await;
        let (mut spent, mut has_begun) = (Duration::ZERO, false);
        while !hub.borrow().is_halted() {
            let began = Instant::now();
            let has_more = hub.borrow_mut().pulse_slice(!std::mem::replace(&mut has_begun, true));
            let took = began.elapsed();
            spent += took;
            // While there is time, a busy pulse leaves room for the commands and commits that come meanwhile.
            if has_more && took >= WORTH_A_REST && due.elapsed() < period * 2 / 3 {
                sleep(took).await;
            } else {
                yield_now().await;
            }
            if !has_more {
                hub.borrow_mut().health.pulse.record(spent);
                break;
            }
        }
    }
}

async fn do_chores(hub: Shared) {
    let (data, between_backups) = (hub.borrow().folder.data(), hub.borrow().config.database.backup_interval);
    let since_last = backups::last_timed(&data).and_then(|time| time.elapsed().ok()).unwrap_or_default();
    let (mut next_backup, mut backed_up) = (Instant::now() + between_backups.saturating_sub(since_last), 0);
    loop {
        sleep(CHORES).await;
        let mut next = Id::default();
        loop {
            let part = hub.borrow_mut().world.take_some_lagging(&mut next);
            if part.is_empty() {
                break;
            }
            hub.borrow_mut().save_lagging(part);
            sleep(BETWEEN_PARTS).await;
        }
        let hub = &mut *hub.borrow_mut();
        hub.time_out_connections();
        hub.throttle.forget_old();
        if !between_backups.is_zero() && Instant::now() >= next_backup && hub.saving.committed > backed_up {
            (next_backup, backed_up) = (Instant::now() + between_backups, hub.saving.committed);
            hub.back_up(None);
        }
    }
}

impl Hub {
    fn new(
        config: Config,
        world: World,
        live: Live,
        database: rusqlite::Connection,
        passwords: FxHashMap<Id, String>,
        is_loopback_only: bool,
        events: mpsc::Sender<Event>,
    ) -> anyhow::Result<Hub> {
        let (from_store, from_files) = (events.clone(), events.clone());
        let writer = Writer::start(database, config.database.survives_power_cut, move |news| {
            _ = from_store.blocking_send(Event::Store(news))
        })?;
        let (backlog, deferred) = Default::default();
        Ok(Hub {
            folder: live.folder().clone(),
            world,
            passwords,
            connections: FxHashMap::default(),
            by_player: FxHashMap::default(),
            last_connection: 0,
            touched: Vec::new(),
            waiting: Vec::new(),
            throttle: Default::default(),
            resume_tokens: FxHashMap::default(),
            is_loopback_only,
            saving: Saving {
                writer,
                submitted: 0,
                committed: 0,
                urgent: 0,
                backlog,
                backlog_bytes: 0,
                trouble: None,
                deferred,
            },
            hashers: Hashers::start(config.passwords)?,
            watch: Watch::start(live, move |update, by| {
                from_files.blocking_send(Event::Files(Box::new(update), by)).is_ok()
            })?,
            events,
            restarter: Restarter::new(),
            is_backing_up: false,
            is_ending: false,
            health: reports::Health {
                started: SystemTime::now(),
                pulse: Default::default(),
                commit: Default::default(),
            },
            output: Default::default(),
            prompt: String::new(),
            config,
        })
    }

    fn on_event(&mut self, event: Event) {
        match event {
            Event::Store(news) => self.on_store_news(news),
            Event::Files(update, asked_by) => self.on_files(*update, asked_by),
            Event::Hashed(id, verdict) => self.on_hashed(id, verdict),
            Event::PasswordReset { by, player, password, verdict } => {
                self.on_password_reset(by, player, &password, verdict)
            }
            Event::BackedUp(by, result) => self.on_backed_up(by, result),
            Event::RestartChecked(by, result) => self.on_restart_checked(by, result),
            Event::Stop(_) => {}
        }
        self.deliver();
    }

    /// Returns whether the pulse has more to do.
    fn pulse_slice(&mut self, is_first: bool) -> bool {
        if is_first {
            self.world.begin_pulse();
        }
        let has_more = self.world.work();
        self.deliver();
        has_more
    }

    /// Stops the game, queues all that is unsaved, and says goodbye.
    fn begin_ending(&mut self, ending: Ending) {
        self.is_ending = true;
        tracing::info!("{}", if ending == Ending::Restart { "restarting" } else { "shutting down" });
        if ending == Ending::Restart {
            self.world.tell_everyone("The game is restarting. Hold on a moment...");
        }
        self.deliver();
        let lagging = self.world.take_lagging(true);
        self.save_lagging(lagging);
        if ending == Ending::Restart {
            self.dismiss_guests();
        } else {
            for id in self.connections.keys().copied().collect::<Vec<_>>() {
                self.close(id, "shutdown", "The game is shutting down. Everything is saved.");
            }
        }
        self.saving.urgent = self.saving.submitted;
        self.flush();
        if self.saving.trouble.is_some() {
            tracing::warn!("waiting until the database can be written; another signal stops the server without it");
        }
    }
}
