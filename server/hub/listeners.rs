//! The listening sockets, and the settings of those that they accept.

use super::Handover;
use anyhow::Context;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use socket2::{Domain, SockRef, Socket, TcpKeepalive, Type};
use std::collections::BTreeMap;
use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

const BACKLOG: i32 = 4096;
/// Left for the database, the watcher, backups and the log, so that no flood of connections can starve them.
const RESERVED_DESCRIPTORS: u64 = 48;
/// Bounds what the system holds for a peer that does not read.
const SEND_BUFFER_BYTES: usize = 128 << 10;

/// They stay open across a restart, so that no one is refused meanwhile.
pub struct Listeners {
    inherited: BTreeMap<String, TcpListener>,
    is_restart: bool,
    open: Vec<(&'static str, SocketAddr, TcpListener)>,
}

impl Listeners {
    pub fn new(handover: &mut Handover) -> Listeners {
        Listeners { inherited: handover.take_listeners(), is_restart: handover.is_restart(), open: Vec::new() }
    }

    /// `what` names the listener and `flag` its option. A restart has players to lose, so there an address that cannot
    /// be had is only logged: the listener stays where it was, or if it is new, is `None`.
    pub fn open(&mut self, wanted: SocketAddr, what: &'static str, flag: &str) -> anyhow::Result<Option<TcpListener>> {
        let inherited = self.inherited.remove(what);
        let before = inherited.as_ref().and_then(|listener| listener.local_addr().ok());
        let fits = before.is_some_and(|old| old.ip() == wanted.ip() && [0, old.port()].contains(&wanted.port()));
        let listener = match inherited.filter(|_| fits).map_or_else(|| bind(wanted, what, flag), Ok) {
            Err(error) if self.is_restart => {
                tracing::error!("{error:#}; the game goes on as it was");
                let Some(before) = before else { return Ok(None) };
                bind(before, what, flag)?
            }
            result => result?,
        };
        self.open.push((what, listener.local_addr()?, listener.try_clone()?));
        Ok(Some(listener))
    }

    /// Closes what the last process had and this one does not want, and gives the addresses of the rest.
    pub fn settle(&mut self) -> Vec<(&'static str, SocketAddr)> {
        self.inherited.clear();
        self.open.iter().map(|&(what, address, _)| (what, address)).collect()
    }

    pub fn hand_over(self, handover: &mut Handover) {
        self.open.into_iter().for_each(|(what, _, listener)| handover.keep_listener(what, listener));
    }
}

fn bind(address: SocketAddr, what: &str, flag: &str) -> anyhow::Result<TcpListener> {
    let open = || -> std::io::Result<TcpListener> {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        socket.set_reuse_address(true)?;
        socket.bind(&address.into())?;
        socket.listen(BACKLOG)?;
        Ok(socket.into())
    };
    open().with_context(|| {
        format!("cannot listen for {what} on {address} (choose another port with {flag}, or in config.toml)")
    })
}

/// Keep-alives find a link that died in silence within about two minutes.
pub fn tune(stream: &tokio::net::TcpStream) -> std::io::Result<()> {
    let socket = SockRef::from(stream);
    socket.set_tcp_nodelay(true)?;
    socket.set_send_buffer_size(SEND_BUFFER_BYTES)?;
    socket.set_tcp_keepalive(
        &TcpKeepalive::new().with_time(Duration::from_secs(60)).with_interval(Duration::from_secs(15)).with_retries(4),
    )
}

/// Takes all the file descriptors that the system allows, and gives how many connections they are enough for.
pub fn raise_descriptor_limit() -> usize {
    let Rlimit { maximum, .. } = getrlimit(Resource::Nofile);
    let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(maximum.unwrap_or(1 << 20).min(1 << 20)), maximum });
    let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    limit.saturating_sub(RESERVED_DESCRIPTORS).max(limit / 4).try_into().unwrap_or(usize::MAX)
}
