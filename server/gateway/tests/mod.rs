mod limits;
mod tls;
mod trust;
mod web;

use std::net::SocketAddr;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::*;

const NEVER: Duration = Duration::from_secs(3600);

/// A gateway on a free loopback port.
struct Running {
    address: SocketAddr,
    guests: mpsc::Receiver<Guest>,
}

impl Running {
    /// Serves TLS if there is a certificate, and the web if not.
    fn start(certificate: Option<Certificate>, adjust: impl FnOnce(&mut Settings)) -> Running {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let (tls, web) = match certificate {
            Some(certificate) => (Some((listener, certificate)), None),
            None => (None, Some(listener)),
        };
        let mut settings = Settings {
            tls,
            web,
            game_name: "Rats & <Ropes>".into(),
            origins: Vec::new(),
            trusted_proxies: Vec::new(),
            connections_per_address: 0,
            max_connections: 100,
            handshake_timeout: NEVER,
        };
        adjust(&mut settings);
        let (sender, guests) = mpsc::channel(4);
        spawn(settings, sender).unwrap();
        Running { address, guests }
    }

    async fn connect(&self) -> TcpStream {
        TcpStream::connect(self.address).await.unwrap()
    }

    async fn guest(&mut self) -> Guest {
        self.guests.recv().await.unwrap()
    }

    async fn http(&self, method_and_path: &str) -> String {
        let mut socket = self.connect().await;
        socket.write_all(format!("{method_and_path} HTTP/1.1\r\nHost: localhost\r\n\r\n").as_bytes()).await.ok();
        String::from_utf8(read_until_closed(socket).await).unwrap()
    }
}

/// A reset counts as a close.
async fn read_until_closed(mut stream: impl AsyncRead + Unpin) -> Vec<u8> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).await.ok();
    bytes
}

fn ip(text: &str) -> IpAddr {
    text.parse().unwrap()
}
