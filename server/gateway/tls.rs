//! Telnet inside TLS.

use std::sync::Arc;

use anyhow::Context;
use bytes::BytesMut;
use futures_util::TryStreamExt;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use tokio_util::codec::{BytesCodec, Framed};

use super::admission::Arrival;
use super::{Certificate, Gateway, Via, relay};

/// Players type little, and the buffers grow when they must.
const FIRST_BUFFER_BYTES: usize = 512;

pub fn acceptor(certificate: Certificate) -> anyhow::Result<TlsAcceptor> {
    let config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .context("cannot set up TLS")?
        .with_no_client_auth()
        .with_cert_resolver(Arc::new(certificate));
    Ok(Arc::new(config).into())
}

#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but is far lighter to build than aws-lc")]
pub fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

pub async fn serve(gateway: Arc<Gateway>, Arrival { socket, peer, ticket }: Arrival, acceptor: TlsAcceptor) {
    // Boxed, because each future that holds the stream would otherwise make room for a copy of it.
    let stream = match timeout(gateway.handshake_timeout, acceptor.accept(socket)).await {
        Ok(Ok(stream)) => Box::new(stream),
        Ok(Err(error)) => return tracing::debug!("the TLS handshake with {peer} failed: {error}"),
        Err(_) => return tracing::debug!("the TLS handshake with {peer} timed out"),
    };
    let chunks = Framed::with_capacity(stream, BytesCodec::new(), FIRST_BUFFER_BYTES).map_ok(BytesMut::freeze);
    relay::host(&gateway, chunks, peer, Via::Tls, ticket).await;
}
