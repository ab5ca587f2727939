//! A connection's turn: it runs one line, and then lets the others have theirs.

use super::login::Stage;
use super::{ConnectionId, Hub};
use crate::telnet::Input;
use std::cell::RefCell;
use std::rc::Rc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

/// A connection with this much output queued runs no more lines, so a client that never reads costs little.
const QUEUED_BEFORE_PAUSE: usize = 32 << 10;
const ABANDONED_AFTER: Duration = Duration::from_millis(200);

#[derive(PartialEq)]
enum Turn {
    /// It has more to do.
    Again,
    Over,
}

/// Removes the connection however its task ends.
struct Cleanup(Rc<RefCell<Hub>>, ConnectionId);

impl Drop for Cleanup {
    fn drop(&mut self) {
        if let Ok(mut hub) = self.0.try_borrow_mut() {
            hub.remove_connection(self.1);
        }
    }
}

pub(super) fn spawn(hub: &Rc<RefCell<Hub>>, id: ConnectionId) {
    let cleanup = Cleanup(hub.clone(), id);
    // One line may write to thousands of sockets, which tokio's own budget would cut short.
    tokio::task::spawn_local(tokio::task::unconstrained(async move {
        let cleanup = cleanup;
        while std::future::poll_fn(|context| cleanup.0.borrow_mut().poll_turn(id, context)).await == Turn::Again {
            tokio::task::yield_now().await;
        }
    }));
}

impl Hub {
    fn poll_turn(&mut self, id: ConnectionId, context: &mut Context) -> Poll<Turn> {
        let mut has_had_turn = false;
        loop {
            let is_halted = self.is_halted();
            let Some(connection) = self.connections.get_mut(&id) else { return Poll::Ready(Turn::Over) };
            connection.waker.clone_from(context.waker());
            connection.is_parked = false;
            let is_closing = matches!(connection.stage, Stage::Closing);
            if is_closing && !connection.is_holding() && connection.fresh.is_empty() {
                connection.set_compression(Some(false));
            }
            if !connection.wire.is_empty() {
                connection.write();
            }
            if is_closing && (connection.is_broken || connection.queued_bytes() == 0) {
                // Closing with input unread would reset the connection, and could take the last words with it.
                (0..16).take_while(|_| connection.poll_read(context) == Poll::Ready(true)).count();
                return Poll::Ready(Turn::Over);
            } else if connection.is_broken && connection.unread.is_empty() {
                return Poll::Ready(Turn::Over);
            }
            let is_behind = connection.queued_bytes() > QUEUED_BEFORE_PAUSE.min(self.config.limits.output_bytes / 2);
            let awaits_answer = connection.awaits_edit || matches!(connection.stage, Stage::Hashing(_));
            if is_closing || is_halted || is_behind || awaits_answer {
                connection.is_parked = true;
                return Poll::Pending;
            }
            ready!(connection.poll_rested(context));
            if let Stage::Queued { since, .. } = connection.stage {
                // A guess that nobody waits for any more must not take the turn of someone who does.
                if since.elapsed() > ABANDONED_AFTER && connection.poll_read(context) == Poll::Ready(false) {
                    return Poll::Ready(Turn::Over);
                }
                self.try_password(id);
                self.flush();
                continue;
            }
            if connection.unread.is_empty() && !ready!(connection.poll_read(context)) {
                // A peer that has only finished sending still gets the replies that wait for a commit.
                self.drop_link(id);
                continue;
            } else if std::mem::replace(&mut has_had_turn, true) {
                return Poll::Ready(Turn::Again);
            }
            self.take_input(id);
            self.deliver();
        }
    }

    /// Works through what has been read, up to the end of one line.
    fn take_input(&mut self, id: ConnectionId) {
        let (limits, mut client_changed) = (self.config.limits, false);
        let line = loop {
            let Some(connection) = self.touch(id) else { return };
            match connection.telnet.receive(&mut connection.unread, &mut connection.fresh) {
                None => break None,
                Some(Input::Line(line)) => {
                    connection.count_line(limits.commands_per_second, limits.command_burst);
                    connection.needs_prompt = true;
                    break Some(line);
                }
                Some(Input::LineTooLong) => {
                    let stage = std::mem::replace(&mut connection.stage, Stage::Name);
                    self.go_to(
                        id,
                        stage,
                        &format!("That line has more than {} bytes, so it is ignored.", limits.line_bytes),
                    );
                }
                Some(Input::SubnegotiationTooLong) => {
                    connection.say(&format!(
                        "Your client sent a message of more than {} bytes, which is ignored.",
                        limits.subnegotiation_bytes
                    ));
                }
                Some(Input::ClientChanged) => client_changed = true,
                // The reply to the option itself is all that is fresh here, and it follows no change.
                Some(Input::Compress(on)) => connection.dispatch(None, Some(on)),
                Some(Input::WantsMssp) => {
                    let variables = self.mssp_variables();
                    self.touch(id)
                        .into_iter()
                        .for_each(|connection| connection.telnet.mssp(&variables, &mut connection.fresh));
                }
            }
        };
        if client_changed {
            self.apply_preferences(id);
        }
        match (line, self.connections.get(&id).map(|connection| &connection.stage)) {
            (Some(line), Some(&Stage::Playing(player))) => self.world.command(player, &line),
            (Some(line), Some(_)) => self.answer_question(id, line),
            _ => {}
        }
    }
}
