//! Which pages may open the WebSocket, and whose word on a player's address counts.

use std::net::{IpAddr, SocketAddr};

use anyhow::Context;
use axum::http::header::{HOST, ORIGIN};
use axum::http::{HeaderMap, Uri};
use ipnet::IpNet;

pub struct Trust {
    origins: Vec<Origin>,
    proxies: Vec<IpNet>,
}

pub fn is_origin(text: &str) -> bool {
    Origin::parse(text).is_some()
}

impl Trust {
    pub fn new(origins: &[String], proxies: Vec<IpNet>) -> anyhow::Result<Trust> {
        let parse = |text: &String| {
            Origin::parse(text).with_context(|| format!("the web origin {text:?} is not like \"https://example.org\""))
        };
        Ok(Trust { origins: origins.iter().map(parse).collect::<Result<_, _>>()?, proxies })
    }

    pub fn is_proxy(&self, address: IpAddr) -> bool {
        self.proxies.iter().any(|network| network.contains(&address))
    }

    /// Browsers always send `Origin`. A program that sends none could as well have used the telnet port.
    pub fn allows_origin(&self, headers: &HeaderMap) -> bool {
        let Some(origin) = headers.get(ORIGIN) else { return true };
        let Some(origin) = origin.to_str().ok().and_then(Origin::parse) else { return false };
        // A proxy may have ended TLS, so the scheme is taken from the origin.
        let host = headers.get(HOST).and_then(|host| host.to_str().ok());
        let own = host.and_then(|host| Origin::parse(&format!("{}://{host}", origin.scheme)));
        self.origins.contains(&origin) || own == Some(origin)
    }

    /// Each proxy appends the address that it heard from, so the list is believed from its end, for as long as the
    /// speaker is a trusted proxy.
    pub fn player_address(&self, peer: IpAddr, headers: &HeaderMap) -> IpAddr {
        let lists = headers.get_all("x-forwarded-for").iter().rev();
        let mut hops = lists.flat_map(|list| list.as_bytes().rsplit(|&byte| byte == b','));
        let mut address = peer;
        while self.is_proxy(address)
            && let Some(earlier) = hops.next().and_then(parse_hop)
        {
            address = earlier;
        }
        address
    }
}

#[derive(PartialEq)]
struct Origin {
    scheme: &'static str,
    host: String,
    port: u16,
}

impl Origin {
    fn parse(text: &str) -> Option<Origin> {
        let uri: Uri = text.to_ascii_lowercase().parse().ok()?;
        let (scheme, default_port) = match uri.scheme_str()? {
            "http" => ("http", 80),
            "https" => ("https", 443),
            _ => return None,
        };
        let origin = Origin { scheme, host: uri.host()?.into(), port: uri.port_u16().unwrap_or(default_port) };
        (uri.path() == "/").then_some(origin)
    }
}

fn parse_hop(hop: &[u8]) -> Option<IpAddr> {
    let text = str::from_utf8(hop).ok()?.trim();
    let address = text.parse().or_else(|_| text.parse::<SocketAddr>().map(|with_port| with_port.ip()));
    Some(address.ok()?.to_canonical())
}
