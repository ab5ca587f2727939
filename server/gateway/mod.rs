//! TLS and the browser. Both end here, on a thread of their own, and reach the game as plain telnet byte streams.

mod admission;
mod certificate;
mod pages;
mod relay;
#[cfg(test)]
mod tests;
mod tls;
mod trust;
mod web;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use tokio::io::DuplexStream;
use tokio::net::TcpListener;
use tokio::sync::mpsc;

use self::admission::Admission;
pub use self::certificate::Certificate;
use self::pages::Pages;
use self::trust::Trust;
pub use self::trust::is_origin;

/// A connection that is ready to speak telnet. Dropping `stream` flushes what was written, and closes it.
#[derive(Debug)]
pub struct Guest {
    pub stream: DuplexStream,
    pub address: IpAddr,
    pub via: Via,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Via {
    Tls,
    Web,
}

/// The two limits and the timeout bound only the connections that are not [`Guest`]s.
pub struct Settings {
    pub tls: Option<(std::net::TcpListener, Certificate)>,
    pub web: Option<std::net::TcpListener>,
    pub game_name: String,
    /// Sites besides the gateway's own whose pages may open the WebSocket, such as `https://example.org`.
    pub origins: Vec<String>,
    pub trusted_proxies: Vec<ipnet::IpNet>,
    /// 0 turns the limit off.
    pub connections_per_address: usize,
    pub max_connections: usize,
    pub handshake_timeout: Duration,
}

/// Starts the gateway's thread, if there is a listener. It ends when the receiver of `guests` is dropped.
pub fn spawn(settings: Settings, guests: mpsc::Sender<Guest>) -> anyhow::Result<()> {
    if settings.tls.is_none() && settings.web.is_none() {
        return Ok(());
    }
    let gateway = Arc::new(Gateway {
        guests,
        admission: Admission::new(settings.connections_per_address, settings.max_connections),
        trust: Trust::new(&settings.origins, settings.trusted_proxies)?,
        pages: Pages::new(&settings.game_name),
        handshake_timeout: settings.handshake_timeout,
    });
    let tls = match settings.tls {
        Some((listener, certificate)) => Some((listener, tls::acceptor(certificate)?)),
        None => None,
    };
    // The runtime is made on its thread, since dropping one on an error would panic in an async caller.
    let (report, started) = std::sync::mpsc::channel();
    let run = move || match start(&gateway, tls, settings.web) {
        Ok(runtime) => {
            report.send(Ok(())).ok();
            runtime.block_on(gateway.guests.closed());
        }
        Err(error) => drop(report.send(Err(error))),
    };
    std::thread::Builder::new().name("gateway".into()).spawn(run).context("cannot start the gateway's thread")?;
    started.recv()?.context("cannot start the TLS and web listeners")
}

/// Whether any guest has yet to be sent all that the game wrote. Each holds a sender until then, beside the gateway's own.
pub fn is_sending(guests: &mpsc::Receiver<Guest>) -> bool {
    guests.sender_strong_count() > 1
}

/// What every connection shares.
struct Gateway {
    guests: mpsc::Sender<Guest>,
    admission: Admission,
    trust: Trust,
    pages: Pages,
    handshake_timeout: Duration,
}

fn start(
    gateway: &Arc<Gateway>,
    tls: Option<(std::net::TcpListener, tokio_rustls::TlsAcceptor)>,
    web: Option<std::net::TcpListener>,
) -> std::io::Result<tokio::runtime::Runtime> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let adopt = |listener: std::net::TcpListener| {
        let _context = runtime.enter();
        listener.set_nonblocking(true)?;
        TcpListener::from_std(listener)
    };
    if let Some((listener, acceptor)) = tls {
        let serve = move |gateway, arrival| tls::serve(gateway, arrival, acceptor.clone());
        runtime.spawn(admission::accept_forever(gateway.clone(), adopt(listener)?, Via::Tls, serve));
    }
    if let Some(listener) = web {
        runtime.spawn(admission::accept_forever(gateway.clone(), adopt(listener)?, Via::Web, web::serve));
    }
    Ok(runtime)
}
