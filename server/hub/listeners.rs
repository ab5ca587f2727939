//! The listening sockets, and the settings of those that they accept.

use anyhow::Context;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use socket2::{Domain, SockRef, Socket, TcpKeepalive, Type};
use std::net::{SocketAddr, TcpListener};
use std::time::Duration;

const BACKLOG: i32 = 4096;
/// Left for the database, the watcher, backups and the log, so that no flood of connections can starve them.
const RESERVED_DESCRIPTORS: u64 = 48;
/// Bounds what the system holds for a peer that does not read.
const SEND_BUFFER_BYTES: usize = 128 << 10;

/// `what` names the listener and `flag` its option, for the error.
pub fn bind(address: SocketAddr, what: &str, flag: &str) -> anyhow::Result<TcpListener> {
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
