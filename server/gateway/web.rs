//! HTTP: the client's files, and the WebSocket at `/ws`, which carries telnet bytes in binary frames.

use std::convert::Infallible;
use std::future::ready;
use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::extract::ws::{Message, WebSocket, WebSocketUpgrade};
use axum::http::header::{ALLOW, CONNECTION, CONTENT_TYPE};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, Request, StatusCode};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::{SinkExt, TryStreamExt};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;

use super::admission::{Arrival, Ticket};
use super::{Gateway, Via, relay};

const LARGEST_REQUEST_BYTES: usize = 32 * 1024;
const LARGEST_MESSAGE_BYTES: usize = 16 * 1024;
const READ_BUFFER_BYTES: usize = 1024;

const PROTECTIVE_HEADERS: &[(&str, &str)] = &[
    (
        "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
    ("referrer-policy", "no-referrer"),
    ("cross-origin-resource-policy", "same-origin"),
    // A restart may bring a new client.
    ("cache-control", "no-cache"),
];

/// Answers one request. An upgraded connection goes on in a task of its own, beyond the timeout.
pub async fn serve(gateway: Arc<Gateway>, Arrival { socket, peer, ticket }: Arrival) {
    let time_allowed = gateway.handshake_timeout;
    let visit = Visit { gateway, peer, ticket: Arc::new(ticket) };
    let service = service_fn(move |request: Request<_>| {
        let answer = visit.clone().answer(request.into_parts().0);
        async { Ok::<_, Infallible>(with_common_headers(answer.await)) }
    });
    let connection = http1::Builder::new()
        .half_close(true)
        .max_buf_size(LARGEST_REQUEST_BYTES)
        .serve_connection(TokioIo::new(socket), service)
        .with_upgrades();
    if let Ok(Err(error)) = tokio::time::timeout(time_allowed, connection).await {
        tracing::debug!("an HTTP request from {peer} failed: {error}");
    }
}

#[derive(Clone)]
struct Visit {
    gateway: Arc<Gateway>,
    peer: IpAddr,
    ticket: Arc<Ticket>,
}

impl Visit {
    async fn answer(self, request: Parts) -> Response {
        if !matches!(request.method, Method::GET | Method::HEAD) {
            return (StatusCode::METHOD_NOT_ALLOWED, [(ALLOW, "GET, HEAD")]).into_response();
        }
        if request.uri.path() == "/ws" {
            return self.upgrade(request).await;
        }
        match self.gateway.pages.find(request.uri.path()) {
            Some(page) => ([(CONTENT_TYPE, page.content_type)], page.body).into_response(),
            None => (StatusCode::NOT_FOUND, "There is no such page.\n").into_response(),
        }
    }

    async fn upgrade(self, mut request: Parts) -> Response {
        if !self.gateway.trust.allows_origin(&request.headers) {
            let reason = "The page's Origin is neither this Host nor one of the origins in the game's config.\n";
            return (StatusCode::FORBIDDEN, reason).into_response();
        }
        let address = self.gateway.trust.player_address(self.peer, &request.headers);
        match WebSocketUpgrade::from_request_parts(&mut request, &()).await {
            Ok(upgrade) => upgrade
                .read_buffer_size(READ_BUFFER_BYTES)
                .write_buffer_size(0)
                // This bounds the pongs that are owed to a peer that pings and never reads.
                .max_write_buffer_size(4 * relay::BUFFER_BYTES)
                .max_frame_size(LARGEST_MESSAGE_BYTES)
                .max_message_size(LARGEST_MESSAGE_BYTES)
                .on_upgrade(move |socket| self.play(socket, address)),
            Err(rejection) => rejection.into_response(),
        }
    }

    async fn play(self, socket: WebSocket, address: IpAddr) {
        let chunks = Box::new(socket)
            .map_ok(|message| match message {
                Message::Binary(_) | Message::Text(_) => message.into_data(),
                Message::Ping(_) | Message::Pong(_) | Message::Close(_) => Bytes::new(),
            })
            .with(|bytes| ready(Ok::<_, axum::Error>(Message::Binary(bytes))));
        relay::host(&self.gateway, chunks, address, Via::Web, self.ticket).await;
    }
}

fn with_common_headers(mut response: Response) -> Response {
    let headers = response.headers_mut();
    for &(name, value) in PROTECTIVE_HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    // An idle connection would hold a place within the limits. An upgrade has set this header already.
    headers.entry(CONNECTION).or_insert(HeaderValue::from_static("close"));
    response
}
