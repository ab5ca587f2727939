use super::{counted, show};
use crate::config::{self, Config, Passwords};
use crate::folder::live::Live;
use crate::folder::{Folder, survey};
use crate::gateway::{self, Certificate};
use crate::hub::listeners::{self, Listeners};
use crate::hub::{self, Handover, Parts};
use crate::{logging, store};
use anyhow::{Context, bail};
use clap::CommandFactory;
use mudlark_world::content::Rules;
use mudlark_world::{Saved, World};
use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;
use tokio::signal::unix::{SignalKind, signal};

const HANDSHAKE_TIME: Duration = Duration::from_secs(15);
/// For every so many of the game's connections, the gateway may have one that is not yet the game's.
const GATEWAY_SHARE: usize = 10;
const QUEUED_GUESTS: usize = 256;

/// Runs a game. SIGINT and SIGTERM save and stop it; SIGHUP restarts it.
#[derive(clap::Args)]
pub struct Args {
    /// The game folder
    #[arg(default_value = ".")]
    dir: PathBuf,
    /// The address that every listener binds
    #[arg(long, value_name = "ADDR", value_parser = config::parse_host)]
    bind: Option<IpAddr>,
    /// The telnet port. With it, only the listeners that flags name are opened
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// The port of the browser client
    #[arg(long, value_name = "N")]
    web_port: Option<u16>,
    /// The TLS port. The config's [tls] table names the certificate
    #[arg(long, value_name = "N")]
    tls_port: Option<u16>,
}

pub fn run(mut args: Args) -> anyhow::Result<ExitCode> {
    let mut handover = Handover::receive()?;
    let folder = Folder::open(&args.dir).map_err(|error| mistyped_command(&args).unwrap_or(error))?;
    let ((mut config, mut mistakes), (rules, more)) = (folder.config(), folder.rules());
    mistakes.extend(more);
    if !mistakes.is_empty() {
        show(&mistakes);
        bail!("the game cannot start until that is mended");
    }
    if handover.is_restart() && config.tls.is_none() && args.tls_port.take().is_some() {
        super::complain("warning: the config has lost its [tls] table, so --tls-port is ignored");
    }
    apply_flags(&args, &mut config)?;
    let (log, mut listeners) = (logging::start(), Listeners::new(&mut handover));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build_local(Default::default())?;
    let restart = runtime.block_on(async {
        let signals =
            [signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?, signal(SignalKind::hangup())?];
        // Going over a limit on file size is then a failed write, like a full disk, and not the end of the process.
        let _too_large = signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?;
        let descriptors = listeners::raise_descriptor_limit();
        let for_gateway = if config.web.is_some() || config.tls.is_some() { descriptors / GATEWAY_SHARE } else { 0 };
        config.limits.connections = config.limits.connections.min(descriptors - for_gateway);
        let lock = store::lock(&folder.data())?;
        let listener = listeners.open(config.telnet, "telnet", "--port")?.context("there is no telnet listener")?;
        let (settings, addresses) = (gateway_settings(&folder, &config, &mut listeners)?, listeners.settle());

        let (database, stored) = store::open(&folder.data(), &lock)?;
        store::backups::sweep(&folder.data(), &lock);
        let (world, live) = load_world(&folder, &config, rules, stored.world)?;
        let (sender, guests) = tokio::sync::mpsc::channel(QUEUED_GUESTS);
        gateway::spawn(settings, sender)?;
        let is_loopback_only = addresses.iter().all(|(_, address)| address.ip().to_canonical().is_loopback());
        announce(&config, &world, &addresses, is_loopback_only);
        hub::run(Parts {
            config,
            world,
            live,
            database,
            passwords: stored.passwords,
            listener,
            guests,
            is_loopback_only,
            handover,
            signals,
        })
        .await
    })?;
    let Some((restarter, mut handover)) = restart else {
        // Taking a large world apart would only delay the exit.
        std::mem::forget(runtime);
        return Ok(ExitCode::SUCCESS);
    };
    listeners.hand_over(&mut handover);
    let handover = handover.leave(&folder.data())?;
    drop(log);
    Err(restarter.exec(&handover))
}

/// With `serve` left out, a slip in a command's name reads as a folder.
fn mistyped_command(args: &Args) -> Option<anyhow::Error> {
    let (cli, word) = (super::Cli::command(), args.dir.to_str().filter(|_| !args.dir.exists())?);
    let near = mudlark_script::nearest(word, cli.get_subcommands().map(|command| command.get_name()))?;
    Some(anyhow::anyhow!(
        "there is no folder or command `{word}`: did you mean `mudlark {near}`? (`mudlark init {word}` makes a game)"
    ))
}

fn apply_flags(args: &Args, config: &mut Config) -> anyhow::Result<()> {
    if let Some(port) = args.port {
        config.telnet.set_port(port);
        config.web = config.web.take().filter(|_| args.web_port.is_some());
        config.tls = config.tls.take().filter(|_| args.tls_port.is_some());
    }
    if let Some(port) = args.web_port {
        let plain = config::Web { address: config.telnet, origins: Vec::new(), trusted_proxies: Vec::new() };
        config.web.get_or_insert(plain).address.set_port(port);
    }
    if let Some(port) = args.tls_port {
        config
            .tls
            .as_mut()
            .context("--tls-port needs a [tls] table with `certificate` and `key` in config.toml")?
            .address
            .set_port(port);
    }
    let others =
        config.web.iter_mut().map(|web| &mut web.address).chain(config.tls.iter_mut().map(|tls| &mut tls.address));
    for address in others.chain([&mut config.telnet]) {
        address.set_ip(args.bind.unwrap_or(address.ip()));
    }
    Ok(())
}

/// Opens the TLS and web listeners.
fn gateway_settings(folder: &Folder, config: &Config, listeners: &mut Listeners) -> anyhow::Result<gateway::Settings> {
    let tls = config.tls.as_ref().map(|tls| -> anyhow::Result<_> {
        let certificate = Certificate::load(&folder.root().join(&tls.certificate), &folder.root().join(&tls.key))?;
        Ok(listeners.open(tls.address, "TLS", "--tls-port")?.map(|listener| (listener, certificate)))
    });
    let web = config.web.as_ref().map(|web| listeners.open(web.address, "browsers", "--web-port"));
    Ok(gateway::Settings {
        tls: tls.transpose()?.flatten(),
        web: web.transpose()?.flatten(),
        game_name: config.game.name.clone(),
        origins: config.web.iter().flat_map(|web| web.origins.clone()).collect(),
        trusted_proxies: config.web.iter().flat_map(|web| web.trusted_proxies.clone()).collect(),
        connections_per_address: config.limits.connections_per_address,
        max_connections: (config.limits.connections / GATEWAY_SHARE).max(8),
        handshake_timeout: HANDSHAKE_TIME.min(config.limits.login_time),
    })
}

/// A file with a mistake is reported and left off. Only the start room is a must.
fn load_world(folder: &Folder, config: &Config, rules: Rules, saved: Saved) -> anyhow::Result<(World, Live)> {
    let mut live = Live::new(folder.clone(), config, rules.clone());
    let mut update = live.refresh(live.scan(), |_| false);
    if live.catalog().room(config.game.start_room).is_none() {
        show(
            update
                .diagnostics
                .iter()
                .filter(|diagnostic| diagnostic.is_error())
                .chain([&survey::missing_start_room(folder, config)]),
        );
        bail!("the game cannot start without its start room");
    }
    let mut world =
        World::new(config.game.clone(), rules, live.catalog().clone(), saved, getrandom::u64().unwrap_or_default());
    update.diagnostics.extend(world.set_scripts(update.scripts));
    update.diagnostics.sort_by_key(|diagnostic| !diagnostic.is_error());
    hub::log_problems(&update.diagnostics);
    update.diagnostics.iter().rev().for_each(|diagnostic| world.report(diagnostic));
    update
        .refused
        .iter()
        .for_each(|path| tracing::warn!("{path} is left off until it is mended; what is stored for it is kept"));
    world.start();
    Ok((world, live))
}

fn announce(config: &Config, world: &World, addresses: &[(&str, SocketAddr)], is_loopback_only: bool) {
    if config.passwords.memory_kib < Passwords::ADVISED.memory_kib {
        let (used, advised) = (config.passwords.memory_kib, Passwords::ADVISED.memory_kib);
        tracing::warn!(
            "passwords are weakly protected: `memory_kib` is {used}, and a real game should have at least {advised}"
        );
    }
    let census = world.census();
    tracing::info!(
        "{} is up, with {}, {} and {}",
        config.game.name,
        counted(census.rooms, "room"),
        counted(census.mobs, "mob"),
        counted(census.objects, "object")
    );
    for (what, address) in addresses {
        tracing::info!("listening for {what} on {}{address}", if *what == "browsers" { "http://" } else { "" });
    }
    match (world.characters(), is_loopback_only) {
        (0, true) => tracing::info!("the first character to be made becomes an admin"),
        (0, false) => tracing::info!("to get an admin, make a character and run `mudlark grant NAME admin`"),
        _ => {}
    }
}
