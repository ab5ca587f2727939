//! A load generator. It starts a server of its own on loopback, and everything that it does is bounded in time.
//!
//! `cargo bench --bench load -- --players 10000 --rooms 12700 --seconds 30`

mod scenario;

use anyhow::{Context, bail, ensure};
use clap::Parser;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpSocket, TcpStream};
use tokio::task::JoinSet;

const PATIENCE: Duration = Duration::from_secs(120);
const LOGINS_AT_ONCE: usize = 100;
const IDLE_TIME: Duration = Duration::from_secs(10);

#[derive(Parser, Clone, Copy)]
struct Args {
    #[arg(long, default_value_t = 10_000)]
    players: usize,
    /// Each has a scripted mob
    #[arg(long, default_value_t = 12_700)]
    rooms: usize,
    /// How many slots each of those mobs starts with
    #[arg(long, default_value_t = 1)]
    slots: usize,
    /// How long the players play
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=600))]
    seconds: u64,
    /// Between one player's commands
    #[arg(long, default_value_t = 5000)]
    interval_ms: u64,
    /// `cargo bench` passes this
    #[arg(long, hide = true)]
    bench: bool,
}

struct Server {
    process: Child,
    port: u16,
}

struct Player {
    socket: TcpStream,
    /// The end of what has come, in which a reply may have begun.
    tail: Vec<u8>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let (args, scratch) = (Args::parse(), tempfile::tempdir()?);
    let mut limit = rustix::process::getrlimit(rustix::process::Resource::Nofile);
    limit.current = limit.maximum;
    rustix::process::setrlimit(rustix::process::Resource::Nofile, limit)?;
    scenario::write_game(scratch.path(), args.rooms, args.slots)?;

    let (first, took) = Server::start(scratch.path()).await?;
    println!("{} rooms, each with a mob that has {} slots", args.rooms, args.slots);
    println!("first start   {:.2} s, {:.0} MiB", took.as_secs_f64(), first.memory_mib()?);
    first.stop()?;
    let (server, took) = Server::start(scratch.path()).await?;
    let empty = server.memory_mib()?;
    println!("restart       {:.2} s, {empty:.0} MiB", took.as_secs_f64());

    let written = || {
        ["game.db", "game.db-wal"]
            .map(|name| std::fs::metadata(scratch.path().join("data").join(name)).and_then(|file| file.modified()).ok())
    };
    tokio::time::sleep(Duration::from_secs(1)).await;
    let (cpu, before) = (server.cpu_seconds()?, written());
    tokio::time::sleep(IDLE_TIME).await;
    let share = (server.cpu_seconds()? - cpu) / IDLE_TIME.as_secs_f64() * 100.0;
    println!("nobody on     {share:.2}% of a core, {}", if written() == before { "no writes" } else { "with writes" });

    let players = log_in_all(server.port, args).await?;
    let (cpu, begin) = (server.cpu_seconds()?, Instant::now());
    let mut playing: JoinSet<_> =
        players.into_iter().enumerate().map(|(index, player)| player.play(index, begin, args)).collect();
    let (mut delays, mut still_connected) = (Vec::new(), Vec::new());
    while let Some(outcome) = playing.join_next().await {
        let (player, own) = outcome??;
        still_connected.push(player);
        delays.extend(own);
    }
    ensure!(!delays.is_empty(), "no command was sent");
    delays.sort();
    let at = |share: f64| delays[((delays.len() - 1) as f64 * share) as usize].as_secs_f64() * 1e3;
    let (cost, each) = (
        (server.cpu_seconds()? - cpu) / delays.len() as f64 * 1e6,
        (server.memory_mib()? - empty) * 1024.0 / args.players as f64,
    );
    println!("{} players, {} commands", args.players, delays.len());
    println!("replies       p50 {:.2} ms, p99 {:.2} ms, longest {:.2} ms", at(0.5), at(0.99), at(1.0));
    println!("cost          {cost:.0} us of CPU a command, {each:.1} KiB a player");
    server.stop()
}

async fn log_in_all(port: u16, args: Args) -> anyhow::Result<Vec<Player>> {
    let mut players = Vec::new();
    for first in (0..args.players).step_by(LOGINS_AT_ONCE) {
        let batch = (first..args.players.min(first + LOGINS_AT_ONCE)).map(|index| async move {
            let mut player = Player::connect(port).await?;
            player.socket.write_all(scenario::login(index, args.rooms).as_bytes()).await?;
            player.read_until(scenario::SEATED).await.map(|()| player)
        });
        for player in batch.collect::<JoinSet<_>>().join_all().await {
            players.push(player?);
        }
    }
    Ok(players)
}

impl Server {
    /// Also gives the time until it asks for a name.
    async fn start(game: &Path) -> anyhow::Result<(Server, Duration)> {
        let (port, began) = (std::net::TcpListener::bind("127.0.0.1:0")?.local_addr()?.port(), Instant::now());
        let mut command = Command::new(env!("CARGO_BIN_EXE_mudlark"));
        command.arg("serve").arg(game).args(["--bind", "127.0.0.1", "--port", &port.to_string()]);
        let mut server = Server {
            process: command.stdin(Stdio::null()).stderr(std::fs::File::create(game.join("log"))?).spawn()?,
            port,
        };
        while began.elapsed() < PATIENCE && server.process.try_wait()?.is_none() {
            if let Ok(mut probe) = Player::connect(port).await {
                return probe.read_until("Name:").await.map(|()| (server, began.elapsed()));
            }
            tokio::time::sleep(Duration::from_millis(2)).await;
        }
        bail!("the server did not start: {}", std::fs::read_to_string(game.join("log"))?)
    }

    fn stop(mut self) -> anyhow::Result<()> {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.process), rustix::process::Signal::TERM)?;
        ensure!(self.process.wait()?.success(), "the server did not stop cleanly");
        Ok(())
    }

    fn memory_mib(&self) -> anyhow::Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        let kib = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
        Ok(kib.context("no VmRSS")?.parse::<f64>()? / 1024.0)
    }

    /// Of all its threads.
    fn cpu_seconds(&self) -> anyhow::Result<f64> {
        let of_thread = |thread: std::io::Result<std::fs::DirEntry>| -> anyhow::Result<f64> {
            let numbers = std::fs::read_to_string(thread?.path().join("schedstat"))?;
            Ok(numbers.split(' ').next().context("no schedstat")?.parse::<f64>()? / 1e9)
        };
        std::fs::read_dir(format!("/proc/{}/task", self.process.id()))?.map(of_thread).sum()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

impl Player {
    async fn connect(port: u16) -> anyhow::Result<Player> {
        let socket = TcpSocket::new_v4()?.connect(([127, 0, 0, 1], port).into()).await?;
        socket.set_nodelay(true)?;
        Ok(Player { socket, tail: Vec::new() })
    }

    /// Gives the time that each command took to be answered. A command is timed from when it was due, so that a slow
    /// reply counts against those that it holds up too.
    async fn play(mut self, index: usize, begin: Instant, args: Args) -> anyhow::Result<(Player, Vec<Duration>)> {
        let (mut dice, interval, mut delays) =
            (fastrand::Rng::with_seed(index as u64), Duration::from_millis(args.interval_ms), Vec::new());
        let (mut due, end) = (begin + interval.mul_f64(dice.f64()), begin + Duration::from_secs(args.seconds));
        let mut is_late = false;
        while due < end {
            self.listen_until(due).await?;
            let sent = if is_late { due } else { Instant::now() };
            let (line, reply) = scenario::command(&mut dice, delays.len());
            self.socket.write_all(line.as_bytes()).await?;
            self.read_until(&reply).await?;
            delays.push(sent.elapsed());
            due += interval;
            is_late = Instant::now() > due;
        }
        self.listen_until(end).await.map(|()| (self, delays))
    }

    async fn listen_until(&mut self, time: Instant) -> anyhow::Result<()> {
        while let Ok(read) = tokio::time::timeout_at(time.into(), self.read()).await {
            read?;
        }
        Ok(())
    }

    async fn read_until(&mut self, wanted: &str) -> anyhow::Result<()> {
        let deadline = Instant::now() + PATIENCE;
        while !self.tail.windows(wanted.len()).any(|window| window == wanted.as_bytes()) {
            tokio::time::timeout_at(deadline.into(), self.read())
                .await
                .with_context(|| format!("no {wanted:?} came"))??;
        }
        Ok(())
    }

    async fn read(&mut self) -> anyhow::Result<()> {
        self.tail.drain(..self.tail.len().saturating_sub(32));
        self.tail.reserve(2048);
        ensure!(self.socket.read_buf(&mut self.tail).await? > 0, "a player was dropped");
        Ok(())
    }
}
