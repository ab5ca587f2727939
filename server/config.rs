//! `config.toml`.

use ipnet::IpNet;
use mudlark_script::{Diagnostic, Source};
use mudlark_world::Settings;
use mudlark_world::fields::{self, Field, Fields};
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Config {
    pub game: Settings,
    pub greeting: Option<String>,
    pub telnet: SocketAddr,
    pub tls: Option<Tls>,
    pub web: Option<Web>,
    pub limits: Limits,
    pub passwords: Passwords,
    pub database: Database,
}

#[derive(Clone, Debug)]
pub struct Tls {
    pub address: SocketAddr,
    /// Both are relative to the game folder.
    pub certificate: PathBuf,
    pub key: PathBuf,
}

#[derive(Clone, Debug)]
pub struct Web {
    pub address: SocketAddr,
    pub origins: Vec<String>,
    pub trusted_proxies: Vec<IpNet>,
}

/// 0 turns off the first three.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub commands_per_second: u32,
    pub connections_per_address: usize,
    pub new_characters_per_hour: usize,
    pub command_burst: u32,
    pub connections: usize,
    pub line_bytes: usize,
    pub subnegotiation_bytes: usize,
    pub output_bytes: usize,
    pub login_time: Duration,
    pub stall_time: Duration,
    pub password_tries: u32,
    pub password_delay: Duration,
}

#[derive(Clone, Copy, Debug)]
pub struct Passwords {
    pub memory_kib: u32,
    pub iterations: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Database {
    /// SQLite's `synchronous` is `FULL`, and not `NORMAL`.
    pub survives_power_cut: bool,
    pub backlog_bytes: usize,
    /// Zero is never.
    pub backup_interval: Duration,
    pub backups_kept: usize,
}

impl Passwords {
    /// OWASP's advice for Argon2id.
    pub const ADVISED: Passwords = Passwords { memory_kib: 19_456, iterations: 2 };
}

impl Default for Config {
    fn default() -> Config {
        Config::parse(&Source::new("", "")).0
    }
}

impl Config {
    /// A key with a mistake keeps its default.
    pub fn parse(source: &Arc<Source>) -> (Config, Vec<Diagnostic>) {
        fields::read(source, |file| {
            let game = Settings::read(file);
            let local = IpAddr::V4(Ipv4Addr::LOCALHOST);
            let telnet = file.table("telnet", |table| address(table, local, 4000)).unwrap_or((local, 4000).into());
            let tls = file.table("tls", |table| {
                let path = |key| table.required(key).and_then(|field| field.text()).unwrap_or("").into();
                Tls { address: address(table, telnet.ip(), 4443), certificate: path("certificate"), key: path("key") }
            });
            let web = file.table("web", |table| Web {
                address: address(table, telnet.ip(), 4001),
                origins: table.each("origins", origin),
                trusted_proxies: table.each("trusted_proxies", network),
            });
            let mut passwords = Passwords::ADVISED;
            file.table("passwords", |table| {
                table.update_int("memory_kib", 8..=4 << 20, &mut passwords.memory_kib);
                table.update_int("iterations", 1..=100, &mut passwords.iterations);
            });
            let greeting = file.table("login", |table| table.get("greeting")).flatten();
            Config { game, greeting, telnet, tls, web, limits: limits(file), passwords, database: database(file) }
        })
    }
}

/// `localhost` is the only name that it knows.
pub fn parse_host(text: &str) -> Result<IpAddr, String> {
    let literal = if text == "localhost" { "127.0.0.1" } else { text.trim_matches(['[', ']']) };
    literal.parse().map_err(|_| format!("`{text}` is not an IP address, such as 127.0.0.1, 0.0.0.0 or ::"))
}

fn address(table: &Fields, host: IpAddr, port: u16) -> SocketAddr {
    let bind =
        table.field("bind").and_then(|field| parse_host(field.text()?).map_or_else(|why| field.error(why), Some));
    SocketAddr::new(bind.unwrap_or(host), table.int("port", 0..=65_535).unwrap_or(port))
}

fn origin(field: Field) -> Option<String> {
    let text = field.text()?;
    if crate::gateway::is_origin(text) {
        Some(text.into())
    } else {
        field.error("this is not an origin, such as https://example.org")
    }
}

fn network(field: Field) -> Option<IpNet> {
    let text = field.text()?;
    let single = || text.parse::<IpAddr>().ok().map(IpNet::from);
    text.parse().ok().or_else(single).or_else(|| field.error("this is not an address, or a network such as 10.0.0.0/8"))
}

fn limits(file: &Fields) -> Limits {
    let mut limits = Limits {
        commands_per_second: 20,
        connections_per_address: 20,
        new_characters_per_hour: 10,
        command_burst: 40,
        connections: 20_000,
        line_bytes: 4096,
        subnegotiation_bytes: 8192,
        output_bytes: 512 << 10,
        login_time: Duration::from_secs(120),
        stall_time: Duration::from_secs(120),
        password_tries: 3,
        password_delay: Duration::from_secs(2),
    };
    file.table("limits", |table| {
        const MILLION: i64 = 1_000_000;
        table.update_int("commands_per_second", 0..=MILLION, &mut limits.commands_per_second);
        table.update_int("command_burst", 1..=MILLION, &mut limits.command_burst);
        table.update_int("connections_per_address", 0..=MILLION, &mut limits.connections_per_address);
        table.update_int("connections", 1..=MILLION, &mut limits.connections);
        table.update_int("new_characters_per_hour", 0..=MILLION, &mut limits.new_characters_per_hour);
        table.update_int("line_bytes", 80..=MILLION, &mut limits.line_bytes);
        table.update_int("subnegotiation_bytes", 256..=MILLION, &mut limits.subnegotiation_bytes);
        table.update_int("output_bytes", 4096..=1 << 30, &mut limits.output_bytes);
        table.update_int("password_tries", 1..=100, &mut limits.password_tries);
        limits.login_time = table.int("login_seconds", 1..=MILLION).map_or(limits.login_time, Duration::from_secs);
        limits.stall_time = table.int("stalled_seconds", 1..=MILLION).map_or(limits.stall_time, Duration::from_secs);
        limits.password_delay =
            table.int("password_delay_ms", 0..=60_000).map_or(limits.password_delay, Duration::from_millis);
    });
    limits
}

fn database(file: &Fields) -> Database {
    let backup_interval = Duration::from_secs(6 * 3600);
    let mut database =
        Database { survives_power_cut: true, backlog_bytes: 64 << 20, backup_interval, backups_kept: 12 };
    file.table("database", |table| {
        database.survives_power_cut =
            table.field("synchronous").and_then(|field| field.choice(&["full", "normal"])) != Some(1);
        table.update_int("backlog_bytes", 4096..=1 << 40, &mut database.backlog_bytes);
    });
    file.table("backups", |table| {
        let minutes = table.field("every_minutes").and_then(|field| field.number(10_000_000));
        database.backup_interval = minutes.map_or(backup_interval, |minutes| Duration::from_secs_f64(minutes * 60.0));
        table.update_int("keep", 1..=100_000, &mut database.backups_kept);
    });
    database
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page(name: &str) -> String {
        std::fs::read_to_string(format!("{}/docs/{name}.md", env!("CARGO_MANIFEST_DIR"))).unwrap()
    }

    fn parsed(text: &str) -> String {
        let (config, mistakes) = Config::parse(&Source::new("config.toml", text));
        assert!(mistakes.is_empty(), "{}", mistakes[0]);
        format!("{config:?}")
    }

    #[test]
    fn the_manuals_examples_parse_and_have_an_effect() {
        let manual = page("configuration") + &page("running");
        let examples: Vec<&str> =
            manual.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
        assert!(!examples.is_empty() && examples.iter().all(|example| parsed(example) != parsed("")));
    }

    #[test]
    fn the_manuals_defaults_are_the_real_ones() {
        let (mut required, mut spelled_out) = (String::new(), String::new());
        for line in page("configuration").lines() {
            if let Some(table) = line.strip_prefix("## `") {
                let keys = if table == "[tls]`" { "certificate = 'a'\nkey = 'b'\n" } else { "" };
                let header = format!("{}\n{keys}", table.trim_end_matches('`'));
                [&mut required, &mut spelled_out].into_iter().for_each(|text| text.push_str(&header));
            } else if let ["| ", key, " | ", default, ..] = line.split('`').collect::<Vec<_>>()[..] {
                spelled_out.push_str(&format!("{key} = {default}\n"));
            }
        }
        assert!(spelled_out.contains("pulse_ms = "));
        assert_eq!(parsed(&spelled_out), parsed(&required));
    }
}
