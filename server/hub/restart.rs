//! `restart`: trying the new binary first, handing the connections over, and taking them up again.

use super::connection::{Connection, Stream};
use super::handover::{self, Descriptor, Handover, Kept};
use super::login::Stage;
use super::{ConnectionId, Ending, Event, Hub};
use crate::gateway::Via;
use crate::passwords::random_token;
use crate::store::writer::Batch;
use anyhow::{Context, anyhow, bail, ensure};
use mudlark_world::{Client, Id};
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// `check` prints this under the flag, to show that it is a Mudlark that can take a handover.
pub const CHECK_FLAG: &str = "--for-restart";
pub const READY: &str = "ready to take over";

const LONGEST_CHECK: Duration = Duration::from_secs(60);
const TOKEN_LASTS: Duration = Duration::from_secs(120);
const MOST_REPORTED_BYTES: usize = 3000;

pub struct Restarter {
    binary: PathBuf,
    is_checking: bool,
    /// Who asked, and the batch that must be committed first.
    trial_write: Option<(Option<Id>, u64)>,
}

impl Restarter {
    /// Finds the binary by the path that it was started with, so that a link to it may be pointed at a new one.
    pub fn new() -> Restarter {
        let (running, invoked) = (
            std::env::current_exe().unwrap_or_default(),
            PathBuf::from(std::env::args_os().next().unwrap_or_default()),
        );
        let on_path: Vec<PathBuf> = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
            .map(|folder| folder.join(&invoked))
            .collect();
        let mut paths = std::path::absolute(&invoked).into_iter().chain(on_path);
        let binary = paths.find(|path| path.canonicalize().is_ok_and(|real| real == running)).unwrap_or(running);
        Restarter { binary, is_checking: false, trial_write: None }
    }

    /// Becomes the binary that is on disk, with the same arguments. It returns only if that cannot be done.
    pub fn exec(&self, handover: &str) -> anyhow::Error {
        ignore_hang_ups();
        let exec = |binary: &Path| {
            Command::new(binary)
                .arg0(&self.binary)
                .args(std::env::args_os().skip(1))
                .env(handover::VARIABLE, handover)
                .exec()
        };
        let error = exec(&self.binary);
        eprintln!("cannot start {}: {error}; starting the running version again", self.binary.display());
        anyhow::Error::from(exec(Path::new("/proc/self/exe"))).context("cannot restart")
    }
}

/// `exec` undoes handlers but keeps this, so a second SIGHUP cannot end the new process before it has its own.
#[allow(unsafe_code, reason = "there is no safe way to ignore a signal")]
fn ignore_hang_ups() {
    // SAFETY: it installs no handler, so no code runs when the signal comes.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
}

fn check(binary: &Path, game: &Path) -> anyhow::Result<()> {
    let (mut said, output) = std::io::pipe()?;
    let mut command = Command::new(binary);
    command.args(["check", CHECK_FLAG, "--"]).arg(game).stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);
    let mut child = command.spawn().with_context(|| format!("cannot run {}", binary.display()))?;
    drop(command);
    let reader = std::thread::spawn(move || {
        let mut bytes = Vec::new();
        let _ = said.by_ref().take(1 << 20).read_to_end(&mut bytes);
        let _ = std::io::copy(&mut said, &mut std::io::sink());
        String::from_utf8_lossy(&bytes).into_owned()
    });
    let deadline = Instant::now() + LONGEST_CHECK;
    let status = loop {
        match child.try_wait()? {
            Some(status) => break status,
            None if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(5)),
            None => bail!(
                "its check gave no answer in {} seconds{}",
                LONGEST_CHECK.as_secs(),
                child.kill().and(child.wait()).map_or("", |_| ", and was stopped")
            ),
        }
    };
    let said = reader.join().unwrap_or_default();
    ensure!(status.success(), "its check failed ({status}):\n{:.MOST_REPORTED_BYTES$}", said.trim_end());
    ensure!(said.contains(READY), "{} is not a Mudlark that can take over", binary.display());
    Ok(())
}

impl Hub {
    /// With no player, a signal asked for it.
    pub(super) fn check_for_restart(&mut self, by: Option<Id>) {
        if std::mem::replace(&mut self.restarter.is_checking, true) {
            return by.into_iter().for_each(|by| self.world.tell(by, "A restart is already under way."));
        }
        by.into_iter().for_each(|by| self.world.tell(by, "Checking the binary and the game..."));
        let (events, binary, game) =
            (self.events.clone(), self.restarter.binary.clone(), self.folder.root().to_path_buf());
        let work = move || _ = events.blocking_send(Event::RestartChecked(by, check(&binary, &game)));
        if let Err(error) = std::thread::Builder::new().name("restart".into()).spawn(work) {
            self.on_restart_checked(by, Err(error.into()));
        }
    }

    pub(super) fn on_restart_checked(&mut self, by: Option<Id>, result: anyhow::Result<()>) {
        if let Err(error) = result {
            return self.refuse_restart(by, error);
        }
        // A quiet game would otherwise learn of a locked database only once it has stopped.
        self.submit(Batch::default());
        self.restarter.trial_write = Some((by, self.saving.submitted));
        self.go_on_with_restart();
    }

    /// Call it whenever there is news of the database.
    pub(super) fn go_on_with_restart(&mut self) {
        let saving = &self.saving;
        let is_decided = |(_, batch): &mut (_, u64)| saving.trouble.is_some() || saving.committed >= *batch;
        match (self.restarter.trial_write.take_if(is_decided), &saving.trouble) {
            (Some((by, _)), Some(why)) => self.refuse_restart(by, anyhow!("the database cannot be written: {why}")),
            (Some(_), None) => self.stop(Ending::Restart),
            (None, _) => {}
        }
    }

    fn refuse_restart(&mut self, by: Option<Id>, error: anyhow::Error) {
        self.restarter.is_checking = false;
        let notice = format!("The restart is refused, and the game goes on: {error:#}");
        tracing::error!("{notice}");
        match by {
            Some(by) => self.world.tell(by, &notice),
            None => self.world.tell_staff(&notice),
        }
    }

    /// Says goodbye to those who cannot stay connected, and gives each browser player a token to come back with.
    pub(super) fn dismiss_guests(&mut self) {
        let guests = self.connections.iter().filter_map(|(&id, found)| {
            if let Stream::Guest(_, via) = found.stream { Some((id, via, found.player())) } else { None }
        });
        for (id, via, player) in guests.collect::<Vec<_>>() {
            if let Some((player, token)) = player.filter(|_| via == Via::Web).zip(random_token(32)) {
                let json = serde_json::json!({ "name": self.world.player_name(player), "token": token }).to_string();
                self.touch(id)
                    .into_iter()
                    .for_each(|connection| connection.telnet.gmcp("Char.Resume", &json, &mut connection.fresh));
                self.resume_tokens.insert(player, (token, Instant::now()));
            }
            self.close(
                id,
                "restart",
                if via == Via::Tls { "The game is restarting. Please connect again in a moment." } else { "" },
            );
        }
    }

    /// Takes the telnet connections out of this process.
    pub(super) fn hand_over(&mut self) -> Handover {
        let mut handover = Handover::default();
        handover.started = Some(self.health.started);
        for (_, mut connection) in
            self.connections.drain().filter(|(_, connection)| !matches!(connection.stage, Stage::Closing))
        {
            connection.set_compression(Some(false));
            if !matches!(connection.stage, Stage::Playing(_)) {
                // What was typed ahead may be a password, which must not be taken for a name or a command.
                connection.unread.clear();
                connection.telnet.discard_half_line();
            }
            let (player, Connection { stream, address, telnet, unread, wire, .. }) = (connection.player(), *connection);
            if let Stream::Tcp(stream) = stream
                && let Ok(socket) = stream.into_std().and_then(Descriptor::leave)
            {
                let unread = unread.to_vec();
                handover.connections.push(Kept { socket, address, player, telnet, unread, unsent: wire });
            }
        }
        let linkless = self.world.players().filter(|player| !self.by_player.contains_key(player));
        handover.linkless =
            linkless.map(|player| (player, self.resume_tokens.get(&player).map(|(token, _)| token.clone()))).collect();
        handover
    }

    pub(super) fn take_over(&mut self, handover: Handover) -> Vec<ConnectionId> {
        self.health.started = handover.started.unwrap_or(self.health.started);
        for (player, token) in handover.linkless {
            self.world.reinstate(player, Client::default());
            self.world.lose_link(player);
            self.resume_tokens.extend(token.map(|token| (player, (token, Instant::now() + TOKEN_LASTS))));
        }
        let mut ids = Vec::new();
        for Kept { socket, address, player, telnet, unread, unsent } in handover.connections {
            let Ok(stream) = socket.take().and_then(|socket| tokio::net::TcpStream::from_std(socket.into())) else {
                continue;
            };
            let mut connection = Connection::new(Stream::Tcp(stream), address, telnet, Vec::new());
            (connection.unread, connection.wire) = (unread.as_slice().into(), unsent);
            connection.set_compression(connection.telnet.compressing().then_some(true));
            let (client, id) = (connection.client(), self.add_connection(connection));
            ids.push(id);
            match player.filter(|&player| !self.world.player_name(player).is_empty()) {
                Some(player) => {
                    self.world.reinstate(player, client);
                    self.attach(id, player);
                    self.world.tell(player, "The game is back.");
                }
                None => self.ask_name(id, "The game has restarted. Please begin again."),
            }
        }
        self.deliver();
        ids
    }
}
