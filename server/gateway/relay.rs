//! Hands a connection to the game, and carries its bytes both ways.

use std::net::IpAddr;
use std::pin::pin;
use std::time::Duration;

use bytes::Bytes;
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, DuplexStream};
use tokio::time::timeout;

use super::admission::Ticket;
use super::{Gateway, Guest, Via};

/// Small, so that the game feels a slow reader.
pub const BUFFER_BYTES: usize = 4096;
/// A peer whose socket is full and takes nothing for this long is dropped.
const LONGEST_STALL: Duration = Duration::from_secs(30);
/// Proxies commonly close a WebSocket that has been silent for a minute.
const LONGEST_SILENCE: Duration = Duration::from_secs(30);
const LONGEST_FAREWELL: Duration = Duration::from_secs(2);

/// Runs until the connection ends. `ticket` is given back once the game has the guest.
pub async fn host<E>(
    gateway: &Gateway,
    peer: impl Stream<Item = Result<Bytes, E>> + Sink<Bytes>,
    address: IpAddr,
    via: Via,
    ticket: impl std::borrow::Borrow<Ticket>,
) {
    let (stream, game) = tokio::io::duplex(BUFFER_BYTES);
    let Ok(Ok(place)) = timeout(gateway.handshake_timeout, gateway.guests.reserve()).await else { return };
    drop(ticket);
    place.send(Guest { stream, address, via });
    let still_sending = gateway.guests.clone();
    let permit_to_linger = move || {
        drop(still_sending);
        // The game no longer counts a connection that it has dropped, so waiting on one needs a ticket again.
        gateway.admission.admit(address, via, false)
    };
    carry(peer, game, LONGEST_STALL, permit_to_linger).await;
}

pub async fn carry<E, Permit>(
    peer: impl Stream<Item = Result<Bytes, E>> + Sink<Bytes>,
    game: DuplexStream,
    longest_stall: Duration,
    permit_to_linger: impl FnOnce() -> Option<Permit>,
) {
    let (to_peer, from_peer) = peer.split();
    let (from_game, to_game) = tokio::io::split(game);
    let mut inward = pin!(carry_inward(from_peer, to_game));
    let mut outward = pin!(carry_outward(from_game, to_peer, longest_stall));
    tokio::select! {
        // A peer that has finished sending may still be reading.
        () = &mut inward => drop(outward.await),
        closed_properly = &mut outward => {
            // Closing a socket with unread input resets it, which can destroy the last words on their way.
            if closed_properly && let Some(_permit) = permit_to_linger() {
                timeout(LONGEST_FAREWELL, inward).await.ok();
            }
        }
    }
}

async fn carry_inward<E>(
    mut from_peer: impl Stream<Item = Result<Bytes, E>> + Unpin,
    mut to_game: impl AsyncWrite + Unpin,
) {
    while let Some(Ok(bytes)) = from_peer.next().await {
        // Once the game has left, input is read only to be discarded.
        to_game.write_all(&bytes).await.ok();
    }
    to_game.shutdown().await.ok();
}

/// Returns whether everything that the game wrote was sent, and the connection closed.
async fn carry_outward(
    mut from_game: impl AsyncRead + Unpin,
    mut to_peer: impl Sink<Bytes> + Unpin,
    longest_stall: Duration,
) -> bool {
    let mut buffer = vec![0; BUFFER_BYTES];
    loop {
        let length = match timeout(LONGEST_SILENCE, from_game.read(&mut buffer)).await {
            Ok(Ok(0) | Err(_)) => return matches!(timeout(longest_stall, to_peer.close()).await, Ok(Ok(()))),
            Ok(Ok(length)) => length,
            // This is an empty frame on a WebSocket, and nothing at all on TLS.
            Err(_silence) => 0,
        };
        if !matches!(timeout(longest_stall, to_peer.send(Bytes::copy_from_slice(&buffer[..length]))).await, Ok(Ok(())))
        {
            return false;
        }
    }
}
