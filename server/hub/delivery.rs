//! From the world's output to the store and the sockets. No text leaves before the changes that came before it are
//! committed.

use super::login::Stage;
use super::{ConnectionId, Hub};
use crate::store::writer::{Batch, News};
use mudlark_script::markup::Style;
use mudlark_world::{Change, Id, Message, Role};

/// What a change takes in memory besides its text.
const CHANGE_BYTES: usize = 100;

impl Hub {
    /// Stores, shows and carries out all that the world has produced.
    pub(super) fn deliver(&mut self) {
        self.deliver_with(Batch::default());
    }

    /// The same, with more to store in the same transaction.
    pub(super) fn deliver_with(&mut self, mut batch: Batch) {
        loop {
            let mut output = std::mem::take(&mut self.output);
            self.world.take_output(&mut output);
            if !output.changes.is_empty() || batch.password.is_some() || batch.grants_done.is_some() {
                self.submit(Batch { changes: std::mem::take(&mut output.changes), ..std::mem::take(&mut batch) });
                self.saving.urgent = self.saving.submitted;
            }
            for (player, message) in output.messages() {
                if let Some(&id) = self.by_player.get(&player) {
                    self.render(id, message);
                }
            }
            let requests = std::mem::take(&mut output.requests);
            self.output = output;
            if requests.is_empty() {
                return self.flush();
            }
            requests.into_iter().for_each(|request| self.carry_out(request));
        }
    }

    /// Stores changes that no output waits for.
    pub(super) fn save_lagging(&mut self, changes: Vec<Change>) {
        if !changes.is_empty() {
            self.submit(Batch { changes, ..Batch::default() });
        }
    }

    pub(super) fn on_store_news(&mut self, news: News) {
        match news {
            News::Committed { number, took } => {
                self.health.commit.record(took);
                self.on_commit(number);
                self.go_on_with_restart();
            }
            News::Failing(reason) => {
                let path = crate::store::path_in(&self.folder.data());
                tracing::error!(
                    "cannot write to {}: {reason}; output waits, and the write is tried again until it works",
                    path.display()
                );
                self.alert_staff(&format!(
                    "The database cannot be written: {reason}. Output waits until it can; nothing is lost."
                ));
                if self.saving.committed == self.saving.submitted {
                    // Only a commit ends the trouble, so one must be waiting.
                    self.submit(Batch::default());
                }
                if self.saving.trouble.replace(reason).is_none() && self.is_backlogged() {
                    self.report_halt();
                }
                self.go_on_with_restart();
            }
            News::Grants(grants) => {
                for grant in &grants {
                    tracing::info!(
                        "`mudlark grant` makes {} a {}",
                        self.world.player_name(grant.player),
                        grant.role.name()
                    );
                    self.world.set_role(grant.player, grant.role);
                }
                self.deliver_with(Batch { grants_done: grants.last().map(|grant| grant.id), ..Batch::default() });
            }
        }
    }

    /// Ends each touched connection's output with its prompt, and sends or holds it.
    pub(super) fn flush(&mut self) {
        let batch = (self.saving.urgent > self.saving.committed).then_some(self.saving.urgent);
        for id in self.touched.drain(..) {
            let Some(connection) = self.connections.get_mut(&id) else { continue };
            connection.is_touched = false;
            if let Some(player) =
                connection.player().filter(|_| connection.queued_bytes() < self.config.limits.output_bytes)
            {
                if connection.telnet.wants_gmcp("Char.Vitals") {
                    let vitals = self.world.vitals(player);
                    if connection.sent_vitals.replace(vitals) != Some(vitals) {
                        connection.send_gmcp("Char.Vitals", &serde_json::to_string(&vitals).unwrap_or_default());
                    }
                }
                if std::mem::take(&mut connection.needs_prompt) {
                    self.prompt.clear();
                    match connection.stage.question() {
                        Some(question) => self.prompt.push_str(question),
                        None => self.world.write_prompt(player, &mut self.prompt),
                    }
                    if !self.prompt.is_empty() {
                        connection.telnet.prompt(&self.prompt, &mut connection.fresh);
                    }
                }
            }
            // The questions of logging in tell nothing about the game, so they need not wait.
            let shows_game = connection.player().is_some() || matches!(connection.stage, Stage::Closing);
            connection.dispatch(batch.filter(|_| shows_game), None);
            if connection.is_holding() && !std::mem::replace(&mut connection.is_waiting, true) {
                self.waiting.push(id);
            }
        }
    }

    /// Tells someone who logs in while the database fails why they are shown nothing.
    pub(super) fn explain_silence(&mut self, id: ConnectionId, player: Id) {
        let (Some(reason), Some(connection)) = (&self.saving.trouble, self.connections.get_mut(&id)) else { return };
        let cause = if self.world.role(player) > Role::Player { format!(": {reason}") } else { String::new() };
        connection.say_at_once(&format!("The database cannot be written{cause}. Output waits until it can."));
    }

    fn render(&mut self, id: ConnectionId, message: Message) {
        let most = self.config.limits.output_bytes;
        let Some(connection) = self.touch(id) else { return };
        if connection.queued_bytes() >= most {
            connection.has_lost_output = true;
            return;
        } else if std::mem::take(&mut connection.has_lost_output) {
            connection.say("[Some output was dropped, since it came faster than it could be sent.]");
        }
        match message {
            Message::Text(text) => {
                connection.say(text);
                connection.needs_prompt = true;
            }
            Message::Gmcp { package: package @ ("Room.Info" | "Comm.Channel.Text"), json } => {
                connection.send_gmcp(package, json)
            }
            // No client knows to ask for a package that a script has made up.
            Message::Gmcp { package, json } => connection.telnet.gmcp(package, json, &mut connection.fresh),
            _ => {}
        }
    }

    pub(super) fn submit(&mut self, batch: Batch) {
        let (was_backlogged, saving) = (self.is_backlogged(), &mut self.saving);
        let bytes =
            batch.changes.iter().map(|change| CHANGE_BYTES + change.state.as_ref().map_or(0, String::len)).sum();
        saving.submitted += 1;
        saving.backlog.push_back((saving.submitted, bytes));
        saving.backlog_bytes += bytes;
        saving.writer.submit(Batch { number: saving.submitted, ..batch });
        if !was_backlogged && self.is_backlogged() && self.saving.trouble.is_some() {
            self.report_halt();
        }
    }

    fn report_halt(&mut self) {
        tracing::warn!(
            "more than `backlog_bytes` of changes wait for the database, so the game stands still until they are written"
        );
        self.alert_staff("Too many changes wait for the database, so the game stands still until they are written.");
    }

    fn on_commit(&mut self, number: u64) {
        let (was_halted, saving) = (self.is_halted(), &mut self.saving);
        saving.committed = number;
        while let Some((_, bytes)) = saving.backlog.pop_front_if(|(batch, _)| *batch <= number) {
            saving.backlog_bytes -= bytes;
        }
        let connections = &mut self.connections;
        self.waiting.retain(|id| {
            let Some(connection) = connections.get_mut(id) else { return false };
            connection.release(number);
            connection.is_waiting = connection.is_holding();
            connection.is_waiting
        });
        if was_halted {
            self.connections
                .values_mut()
                .filter(|connection| connection.is_parked)
                .for_each(|connection| connection.wake());
        }
        if self.saving.trouble.take().is_some() {
            tracing::info!("the database can be written again, and all that waited is saved");
            self.alert_staff("The database can be written again, and all that waited is saved.");
        }
        while let Some((_, request)) = self.saving.deferred.pop_front_if(|(batch, _)| *batch <= number) {
            self.carry_out(request);
            self.deliver();
        }
    }

    fn alert_staff(&mut self, text: &str) {
        for id in self.world.staff().iter().filter_map(|player| self.by_player.get(player)) {
            self.connections
                .get_mut(id)
                .into_iter()
                .for_each(|connection| connection.say_at_once(&Style::BrightRed.paint(text)));
        }
    }
}
