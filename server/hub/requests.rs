//! What the game asks of the server, and the answers that come back from other threads.

use super::login::Stage;
use super::{ConnectionId, Ending, Event, Hub};
use crate::building::{Answer, Order};
use crate::folder::live::Update;
use crate::passwords::{self, Job, Verdict};
use crate::store::backups;
use mudlark_script::markup::Style;
use mudlark_world::{Farewell, Id, Request, Role};

/// Of one update, builders are shown this many problems; the log has them all.
const MOST_SHOWN: usize = 10;
const MOST_NAMED: usize = 5;

impl Hub {
    pub(super) fn carry_out(&mut self, request: Request) {
        let connection_of = |hub: &Hub, player: Id| hub.by_player.get(&player).copied().unwrap_or(ConnectionId(0));
        match request {
            Request::Disconnect { player, reason } => {
                tracing::info!("{} has left the game", self.world.player_name(player));
                // The goodbye waits until the place where they left is saved.
                let changes = self.world.take_lagging(false);
                self.save_lagging(changes);
                self.saving.urgent = self.saving.submitted;
                self.close(connection_of(self, player), if reason == Farewell::Quit { "quit" } else { "kicked" }, "");
            }
            Request::PreferencesChanged(player) => self.apply_preferences(connection_of(self, player)),
            Request::BansChanged => self.drop_banned(),
            Request::ChangePassword(player) => self.go_to(connection_of(self, player), Stage::OldPassword(player), ""),
            Request::ResetPassword { by, player } => self.reset_password(by, player),
            Request::Users { by } => self.show_users(by),
            Request::Stats { by } => self.show_stats(by),
            Request::Reload { by } if !self.watch.reload_all(by) => {
                self.world.tell(by, "Files are changing too fast just now. Try again.")
            }
            Request::Edit { by, room, line } => self.begin_edit(Order { by, room, line }),
            Request::Backup { .. } if self.saving.urgent > self.saving.committed && self.saving.deferred.len() < 16 => {
                self.saving.deferred.push_back((self.saving.urgent, request));
            }
            Request::Backup { by } => self.back_up(Some(by)),
            Request::Restart { by } => self.check_for_restart(Some(by)),
            Request::Shutdown => self.stop(Ending::Shutdown),
            _ => {}
        }
    }

    pub(super) fn stop(&mut self, ending: Ending) {
        let events = self.events.clone();
        tokio::task::spawn_local(async move { events.send(Event::Stop(ending)).await.ok() });
    }

    /// With no player, it is a timed one.
    pub(super) fn back_up(&mut self, by: Option<Id>) {
        if self.is_backing_up {
            return by.into_iter().for_each(|by| self.world.tell(by, "A backup is already being taken."));
        }
        let (events, data, kept) = (self.events.clone(), self.folder.data(), self.config.database.backups_kept);
        let work = move || {
            let result = if by.is_some() { backups::take(&data, "manual") } else { backups::take_timed(&data, kept) };
            _ = events.blocking_send(Event::BackedUp(by, result));
        };
        match std::thread::Builder::new().name("backup".into()).spawn(work) {
            Ok(_) => self.is_backing_up = true,
            Err(error) => self.on_backed_up(by, Err(error.into())),
        }
    }

    pub(super) fn on_backed_up(&mut self, by: Option<Id>, result: anyhow::Result<std::path::PathBuf>) {
        self.is_backing_up = false;
        match result {
            Ok(path) => {
                tracing::info!("backed up to {}", path.display());
                let shown = path.strip_prefix(self.folder.root()).unwrap_or(&path).display();
                by.into_iter().for_each(|by| self.world.tell(by, &format!("Backed up to {shown}")));
            }
            Err(error) => {
                tracing::error!("the backup failed: {error:#}");
                self.world.tell_staff(&format!("The backup failed: {error:#}"));
            }
        }
    }

    pub(super) fn on_password_reset(&mut self, by: Id, player: Id, password: &str, verdict: Verdict) {
        let Verdict::Accepted(Some(hash)) = verdict else {
            return self.world.tell(by, "The password could not be reset.");
        };
        let name = self.world.player_name(player).to_string();
        self.world.tell(by, &format!("The password of {name} is now: {password}"));
        self.store_password(player, hash);
    }

    /// Puts changed files in force, and tells the builders.
    pub(super) fn on_files(&mut self, update: Update, asked_by: Option<Id>) {
        let Update { catalog, scripts, mut diagnostics, mut loaded, removed, mut refused, answer } = update;
        // Scripts first, so that what a new area loads finds its handlers.
        for error in self.world.set_scripts(scripts) {
            loaded.retain(|path| path != error.source.path());
            refused.push(error.source.path().into());
            diagnostics.push(error);
        }
        catalog.into_iter().for_each(|catalog| self.world.set_catalog(catalog));
        diagnostics.sort_by_key(|diagnostic| !diagnostic.is_error());
        super::run::log_problems(&diagnostics);
        diagnostics.iter().take(MOST_SHOWN).for_each(|diagnostic| self.world.report(diagnostic));
        if diagnostics.len() > MOST_SHOWN {
            self.world.tell_staff(&format!("The log has {} more problems.", diagnostics.len() - MOST_SHOWN));
        }
        let outcomes = [
            (loaded, "Reloaded", ""),
            (removed, "Removed", ""),
            (refused, "Not loaded", " The last good version, if there is one, stays in force."),
        ];
        for (paths, verb, remark) in outcomes.iter().filter(|(paths, ..)| !paths.is_empty()) {
            let named = if paths.len() > MOST_NAMED { format!("{} files", paths.len()) } else { paths.join(", ") };
            let notice = format!("{verb}: {named}.{remark}").replace(char::is_control, " ");
            tracing::info!("{notice}");
            // A builder's own edit has its answer.
            let editor = answer.as_ref().filter(|answer| paths.iter().all(|path| answer.written.contains(path)));
            for player in self.world.staff() {
                if *verb == "Not loaded" || editor.is_none_or(|answer| answer.to != player) {
                    self.world.tell(player, &Style::Grey.paint(&notice));
                }
            }
        }
        answer.into_iter().for_each(|answer| self.end_edit(answer));
        asked_by.into_iter().for_each(|by| self.world.tell(by, "Every script and area has been read again."));
    }

    /// The builder's next line waits for the answer, so that it finds the edit in force.
    fn begin_edit(&mut self, order: Order) {
        let by = order.by;
        if !self.watch.edit(order) {
            self.world.tell(by, "Files are changing too fast just now. Try again.");
        } else if let Some(connection) = self.by_player.get(&by).and_then(|id| self.connections.get_mut(id)) {
            (connection.awaits_edit, connection.needs_prompt) = (true, false);
        }
    }

    fn end_edit(&mut self, answer: Answer) {
        self.world.page(answer.to, &answer.text);
        if let Some(connection) = self.by_player.get(&answer.to).and_then(|id| self.connections.get_mut(id)) {
            connection.awaits_edit = false;
            connection.wake_if_parked();
        }
    }

    fn reset_password(&mut self, by: Id, player: Id) {
        let submitted = passwords::random_token(12).is_some_and(|password| {
            let (events, hash) = (self.events.clone(), Some(password.clone()));
            let done = Box::new(move |verdict| {
                _ = events.blocking_send(Event::PasswordReset { by, player, password, verdict })
            });
            self.hashers.submit(Job { check: None, hash, done })
        });
        if !submitted {
            self.world.tell(by, "The server is busy with passwords. Try again in a moment.");
        }
    }

    fn drop_banned(&mut self) {
        let banned = self.connections.iter().filter(|(_, connection)| self.world.is_banned(connection.address));
        let banned: Vec<_> = banned.map(|(&id, connection)| (id, connection.player())).collect();
        for (id, player) in banned {
            if player.is_none_or(|player| self.world.role(player) < Role::Admin) {
                self.close(id, "kicked", "Your address has been banned from this game.");
                player.into_iter().for_each(|player| self.world.lose_link(player));
            }
        }
    }
}
