//! Connections opening, taking over a player, and closing.

use super::connection::{Connection, Stream};
use super::login::Stage;
use super::{ConnectionId, Hub};
use crate::telnet::{self, Telnet};
use mudlark_script::markup::Style;
use mudlark_world::{Encoding, Id};
use std::net::IpAddr;
use std::time::{Duration, Instant};

/// How long a closing connection may take to read its last words.
const CLOSING_TIME: Duration = Duration::from_secs(5);

impl Hub {
    /// Greets a new connection, or tells it why not and gives `None`.
    pub(super) fn admit(&mut self, stream: Stream, address: IpAddr) -> Option<ConnectionId> {
        let (address, limits) = (address.to_canonical(), self.config.limits);
        let refusal = if self.is_ending {
            Some("The game is stopping. Try again in a moment.")
        } else if self.connections.len() >= limits.connections {
            self.throttle.warn(|| format!("turning connections away: {} are open, which is the limit `connections` or all the file descriptors", limits.connections));
            Some("The game is full. Try again later.")
        } else if limits.connections_per_address > 0
            && self.throttle.connections(address) >= limits.connections_per_address
        {
            self.throttle
                .warn(|| format!("turning {address} away: it has reached the limit `connections_per_address`"));
            Some("There are too many connections from your address.")
        } else {
            None
        };
        if let Some(refusal) = refusal {
            let notice = format!("{refusal}\r\n");
            match stream {
                Stream::Tcp(stream) => _ = socket2::SockRef::from(&stream).send(notice.as_bytes()),
                guest => Connection::new(guest, address, Telnet::default(), notice.into_bytes()).dispatch(None, None),
            }
            return None;
        }
        let mut offers = Vec::new();
        let telnet = Telnet::open(
            telnet::Limits { line_bytes: limits.line_bytes, subnegotiation_bytes: limits.subnegotiation_bytes },
            &mut offers,
        );
        let id = self.add_connection(Connection::new(stream, address, telnet, offers));
        let usual = || {
            format!(
                "Welcome to {}.\nGive your character's name, or a new one to begin.",
                Style::BrightCyan.paint(&self.config.game.name)
            )
        };
        let greeting = self.config.greeting.as_ref().map_or_else(usual, |own| own.trim_end().to_string());
        self.ask_name(id, &greeting);
        self.flush();
        Some(id)
    }

    pub(super) fn add_connection(&mut self, connection: Connection) -> ConnectionId {
        self.last_connection += 1;
        let id = ConnectionId(self.last_connection);
        self.throttle.connected(connection.address);
        self.connections.insert(id, Box::new(connection));
        id
    }

    /// Gives a connection a player's body, taking it from any other.
    pub(super) fn attach(&mut self, id: ConnectionId, player: Id) {
        if let Some(old) = self.by_player.get(&player).copied() {
            self.close(old, "replaced", "You have logged in from somewhere else, so this connection is closed.");
        }
        let Some(connection) = self.touch(id) else { return };
        connection.telnet.hide_input(false, &mut connection.fresh);
        (connection.stage, connection.needs_prompt) = (Stage::Playing(player), true);
        self.by_player.insert(player, id);
        self.resume_tokens.remove(&player);
        self.apply_preferences(id);
    }

    /// Brings a connection's rendering and the world's idea of its client up to date.
    pub(super) fn apply_preferences(&mut self, id: ConnectionId) {
        let Some((player, connection)) =
            self.connections.get_mut(&id).and_then(|connection| Some((connection.player()?, connection)))
        else {
            return;
        };
        let kept = self.world.preferences(player);
        let encoding = kept.encoding.map(|encoding| match encoding {
            Encoding::Latin1 => telnet::Encoding::Latin1,
            Encoding::Ascii => telnet::Encoding::Ascii,
            _ => telnet::Encoding::Utf8,
        });
        let color = kept.color.or((kept.screen_reader == Some(true)).then_some(false));
        connection.telnet.prefer(telnet::Preferences { color, width: kept.width, encoding });
        self.world.set_client(player, connection.client());
    }

    /// Says goodbye, and closes once that is sent. Its player, if it has one, stays in the world.
    pub(super) fn close(&mut self, id: ConnectionId, reason: &str, words: &str) {
        let Some(connection) = self.touch(id).filter(|connection| !matches!(connection.stage, Stage::Closing)) else {
            return;
        };
        connection.telnet.hide_input(false, &mut connection.fresh);
        if !words.is_empty() {
            connection.say(words);
        }
        connection.send_gmcp("Core.Goodbye", &format!("\"{reason}\""));
        connection.since = Instant::now();
        connection.wake();
        if let Some(player) = std::mem::replace(&mut connection.stage, Stage::Closing).player() {
            self.by_player.remove(&player);
        }
    }

    pub(super) fn remove_connection(&mut self, id: ConnectionId) {
        self.drop_link(id);
        let Some(connection) = self.connections.remove(&id) else { return };
        self.throttle.disconnected(connection.address);
        connection.waker.wake_by_ref();
    }

    /// Parts a connection from its player with no goodbye. It closes once what is queued is sent.
    pub(super) fn drop_link(&mut self, id: ConnectionId) {
        let Some(connection) = self.connections.get_mut(&id) else { return };
        connection.since = Instant::now();
        if let Some(player) = std::mem::replace(&mut connection.stage, Stage::Closing).player() {
            tracing::info!("{} has lost their link", self.world.player_name(player));
            self.by_player.remove(&player);
            self.world.lose_link(player);
            self.deliver();
        }
    }

    /// Ends the connections that have taken too long to log in, to read, or to close.
    pub(super) fn time_out_connections(&mut self) {
        let (now, limits) = (Instant::now(), self.config.limits);
        let (mut idle, mut stuck) = (Vec::new(), Vec::new());
        for (&id, connection) in &self.connections {
            let (age, is_closing) = (now - connection.since, matches!(connection.stage, Stage::Closing));
            if connection.stalled_since.is_some_and(|since| now - since > limits.stall_time) {
                tracing::info!(
                    "{} has read nothing for the limit `stalled_seconds`, and is dropped",
                    connection.address
                );
                stuck.push(id);
            } else if is_closing && age > CLOSING_TIME && !connection.is_holding() {
                stuck.push(id);
            } else if !is_closing && connection.player().is_none() && age > limits.login_time {
                idle.push(id);
            }
        }
        stuck.into_iter().for_each(|id| self.remove_connection(id));
        idle.into_iter().for_each(|id| self.close(id, "idle", "You took too long to log in."));
        self.flush();
    }
}
