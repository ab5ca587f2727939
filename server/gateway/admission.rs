//! Accepts connections, and bounds the ones that the game does not count.

use std::collections::HashMap;
use std::io::ErrorKind;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::net::{TcpListener, TcpStream};

use super::{Gateway, Via};

pub struct Arrival {
    pub socket: TcpStream,
    pub peer: IpAddr,
    pub ticket: Ticket,
}

pub struct Admission {
    per_address: usize,
    in_all: usize,
    counts: Arc<Mutex<Counts>>,
}

/// A place within the limits, given back when dropped.
pub struct Ticket {
    household: IpAddr,
    counts: Arc<Mutex<Counts>>,
}

#[derive(Default)]
struct Counts {
    total: usize,
    by_household: HashMap<IpAddr, usize>,
}

/// One browser opens six connections to load a page, and then the WebSocket. A lower limit would break it.
const CONNECTIONS_OF_A_BROWSER: usize = 8;
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
const KEEPALIVE: TcpKeepalive =
    TcpKeepalive::new().with_time(Duration::from_secs(60)).with_interval(Duration::from_secs(15)).with_retries(4);

pub async fn accept_forever<Serving: Future<Output = ()> + Send + 'static>(
    gateway: Arc<Gateway>,
    listener: TcpListener,
    via: Via,
    serve: impl Fn(Arc<Gateway>, Arrival) -> Serving,
) {
    let mut pause = SHORTEST_PAUSE;
    loop {
        match listener.accept().await {
            Ok((socket, peer)) => {
                pause = SHORTEST_PAUSE;
                let peer = peer.ip().to_canonical();
                let is_proxy = via == Via::Web && gateway.trust.is_proxy(peer);
                let Some(ticket) = gateway.admission.admit(peer, via, is_proxy) else {
                    tracing::debug!("refused a {via:?} connection from {peer}: too many are waiting");
                    continue;
                };
                // These fail only on a socket that is already dead, which its first read will find.
                socket.set_nodelay(true).ok();
                SockRef::from(&socket).set_tcp_keepalive(&KEEPALIVE).ok();
                tokio::spawn(serve(gateway.clone(), Arrival { socket, peer, ticket }));
            }
            Err(error) if matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset) => {}
            Err(error) => {
                tracing::warn!("cannot accept a {via:?} connection: {error}; trying again in {pause:?}");
                tokio::time::sleep(pause).await;
                pause = LONGEST_PAUSE.min(pause * 2);
            }
        }
    }
}

impl Admission {
    pub fn new(per_address: usize, in_all: usize) -> Admission {
        Admission { per_address, in_all, counts: Arc::default() }
    }

    /// A proxy speaks for many players, so only the overall limit applies to it.
    pub fn admit(&self, address: IpAddr, via: Via, is_proxy: bool) -> Option<Ticket> {
        let limit = match via {
            _ if is_proxy || self.per_address == 0 => usize::MAX,
            Via::Web => self.per_address.max(CONNECTIONS_OF_A_BROWSER),
            Via::Tls => self.per_address,
        };
        let household = household(address);
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if counts.total >= self.in_all || counts.by_household.get(&household).is_some_and(|&count| count >= limit) {
            return None;
        }
        counts.total += 1;
        *counts.by_household.entry(household).or_default() += 1;
        Some(Ticket { household, counts: self.counts.clone() })
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut counts = self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        counts.total -= 1;
        if let Some(count @ 2..) = counts.by_household.remove(&self.household) {
            counts.by_household.insert(self.household, count - 1);
        }
    }
}

/// One IPv6 subscriber has a whole /64, so it counts as one address.
fn household(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V4(_) => address,
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
    }
}
