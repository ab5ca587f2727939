//! What the server tells of itself: `users`, `stats` and MSSP.

use super::Hub;
use super::connection::Stream;
use crate::gateway::Via;
use mudlark_world::Id;
use std::collections::VecDeque;
use std::time::{Duration, SystemTime};

const TIMINGS_KEPT: usize = 256;

pub struct Health {
    /// It carries over a restart, since players stay.
    pub started: SystemTime,
    pub pulse: Timings,
    pub commit: Timings,
}

/// The latest durations of something.
#[derive(Default)]
pub struct Timings(VecDeque<Duration>);

impl Timings {
    pub fn record(&mut self, took: Duration) {
        self.0.truncate(TIMINGS_KEPT - 1);
        self.0.push_front(took);
    }

    fn summary(&self) -> String {
        let Some(longest) = self.0.iter().max() else { return "none yet".into() };
        let mean = self.0.iter().sum::<Duration>() / self.0.len() as u32;
        format!(
            "{:.2} ms on average, {:.2} ms at most, over the last {}",
            mean.as_secs_f64() * 1e3,
            longest.as_secs_f64() * 1e3,
            self.0.len()
        )
    }
}

impl Hub {
    pub(super) fn show_users(&mut self, admin: Id) {
        let connected = self.connections.values().map(|connection| {
            let via = match connection.stream {
                Stream::Tcp(_) => "telnet",
                Stream::Guest(_, Via::Tls) => "TLS",
                Stream::Guest(_, Via::Web) => "browser",
            };
            let name = connection.player().map_or("(logging in)", |player| self.world.player_name(player));
            let idle = format!("{} s", connection.last_line.elapsed().as_secs());
            vec![
                name.into(),
                connection.address.to_string(),
                via.into(),
                connection.telnet.client_name().unwrap_or("").into(),
                idle,
            ]
        });
        let linkless = self.world.players().filter(|player| !self.by_player.contains_key(player));
        let mut rows: Vec<Vec<String>> = connected
            .chain(linkless.map(|player| vec![self.world.player_name(player).into(), "(no link)".into()]))
            .collect();
        rows.sort();
        let table = self.world.table_for(admin, &["Name", "Address", "By", "Client", "Idle"], &rows);
        self.world.page(admin, &format!("{table}\nConnections: {}", self.connections.len()));
    }

    pub(super) fn show_stats(&mut self, admin: Id) {
        let (census, saving) = (self.world.census(), &self.saving);
        let minutes = self.health.started.elapsed().unwrap_or_default().as_secs() / 60;
        let lines = [
            format!("Version: {}", env!("CARGO_PKG_VERSION")),
            format!("Up for: {} h {} min", minutes / 60, minutes % 60),
            format!(
                "Players: {}, on {} connections, of {} characters",
                census.players,
                self.connections.len(),
                self.world.characters()
            ),
            format!("World: {} rooms, {} mobs, {} objects", census.rooms, census.mobs, census.objects),
            format!("Pulse time: {}", self.health.pulse.summary()),
            format!("Commit time: {}", self.health.commit.summary()),
            format!("Database: {}", saving.trouble.as_deref().unwrap_or("in order")),
            format!("Commit queue: {} batches, {} bytes", saving.backlog.len(), saving.backlog_bytes),
            format!(
                "Output queues: {} bytes",
                self.connections.values().map(|connection| connection.queued_bytes()).sum::<usize>()
            ),
            format!("Pulse queue: {} jobs", census.jobs),
            format!("Paused executions: {}", census.paused),
            format!("Memory: {}", resident_mib().map_or("not known on this system".into(), |mib| format!("{mib} MiB"))),
        ];
        self.world.tell(admin, &lines.join("\n"));
    }

    pub(super) fn mssp_variables(&self) -> Vec<(&'static str, String)> {
        let (census, started) =
            (self.world.census(), self.health.started.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default());
        let mut variables = vec![
            ("NAME", self.config.game.name.clone()),
            ("PLAYERS", census.players.to_string()),
            ("UPTIME", started.as_secs().to_string()),
            ("CODEBASE", format!("Mudlark {}", env!("CARGO_PKG_VERSION"))),
            ("AREAS", self.world.catalog().areas().len().to_string()),
            ("ROOMS", census.rooms.to_string()),
        ];
        variables.extend(self.config.tls.iter().map(|tls| ("SSL", tls.address.port().to_string())));
        variables.extend(["ANSI", "UTF-8", "GMCP", "MCCP"].map(|feature| (feature, "1".to_string())));
        variables
    }
}

fn resident_mib() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib: u64 =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?.parse().ok()?;
    Some(kib / 1024)
}
