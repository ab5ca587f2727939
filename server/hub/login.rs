//! The questions of logging in, and of changing a password.

use super::{ConnectionId, Event, Hub};
use crate::passwords::{Job, SHORTEST, Verdict};
use crate::store::writer::Batch;
use mudlark_world::{Id, Role, check_name};
use std::time::Instant;

pub enum Stage {
    Name,
    ConfirmNew(String),
    Password(Id),
    /// The password waits its turn, because of earlier wrong ones.
    Queued {
        player: Id,
        password: String,
        since: Instant,
    },
    NewPassword(Purpose),
    RepeatPassword(Purpose, String),
    OldPassword(Id),
    Hashing(Purpose),
    Playing(Id),
    Closing,
}

pub enum Purpose {
    LogIn(Id),
    Create(String),
    /// With the old password.
    Change(Id, String),
}

impl Stage {
    /// The player, once they are in the game.
    pub fn player(&self) -> Option<Id> {
        match self {
            Stage::Playing(player) | Stage::OldPassword(player) => Some(*player),
            Stage::NewPassword(purpose) | Stage::RepeatPassword(purpose, _) | Stage::Hashing(purpose) => {
                if let Purpose::Change(player, _) = purpose {
                    Some(*player)
                } else {
                    None
                }
            }
            _ => None,
        }
    }

    /// What a player who is in the game is asked in place of their prompt.
    pub fn question(&self) -> Option<&'static str> {
        match self {
            Stage::OldPassword(_) => Some("Old password: "),
            Stage::NewPassword(_) => Some("New password: "),
            Stage::RepeatPassword(..) => Some("Repeat password: "),
            Stage::Hashing(_) => Some(""),
            _ => None,
        }
    }
}

impl Hub {
    pub(super) fn ask_name(&mut self, id: ConnectionId, notice: &str) {
        self.go_to(id, Stage::Name, notice);
    }

    /// Says something, moves to a stage, and asks its question.
    pub(super) fn go_to(&mut self, id: ConnectionId, stage: Stage, notice: &str) {
        let Some(connection) = self.touch(id) else { return };
        if !notice.is_empty() {
            connection.say(notice);
        }
        match &stage {
            _ if stage.player().is_some() => {
                connection.telnet.hide_input(!matches!(stage, Stage::Playing(_)), &mut connection.fresh);
                connection.needs_prompt = true;
            }
            Stage::Name => connection.ask("Name: ", false),
            Stage::ConfirmNew(name) => connection.ask(&format!("Make a new character named {name}? (y/n) "), false),
            Stage::Password(_) | Stage::NewPassword(_) => connection.ask("Password: ", true),
            Stage::RepeatPassword(..) => connection.ask("Repeat password: ", true),
            _ => {}
        }
        connection.stage = stage;
        connection.wake_if_parked();
    }

    pub(super) fn answer_question(&mut self, id: ConnectionId, line: String) {
        let Some(connection) = self.touch(id) else { return };
        match std::mem::replace(&mut connection.stage, Stage::Name) {
            Stage::Name => self.take_name(id, line.trim()),
            Stage::ConfirmNew(name) => match line.trim().to_lowercase().as_str() {
                "y" | "yes" => self.go_to(
                    id,
                    Stage::NewPassword(Purpose::Create(name)),
                    &format!("Choose a password of at least {SHORTEST} characters."),
                ),
                "n" | "no" => self.ask_name(id, ""),
                _ => self.go_to(id, Stage::ConfirmNew(name), "Please answer y or n."),
            },
            Stage::Password(_) if line.is_empty() => self.ask_name(id, ""),
            Stage::Password(player) => {
                connection.stage = Stage::Queued { player, password: line, since: Instant::now() }
            }
            Stage::OldPassword(player) | Stage::NewPassword(Purpose::Change(player, _)) if line.is_empty() => {
                self.go_to(id, Stage::Playing(player), "Your password stays as it was.");
            }
            Stage::OldPassword(player) => self.go_to(id, Stage::NewPassword(Purpose::Change(player, line)), ""),
            Stage::NewPassword(purpose) if line.chars().count() < SHORTEST => {
                self.go_to(
                    id,
                    Stage::NewPassword(purpose),
                    &format!("That is too short: it takes at least {SHORTEST} characters."),
                );
            }
            Stage::NewPassword(purpose) => self.go_to(id, Stage::RepeatPassword(purpose, line), ""),
            Stage::RepeatPassword(purpose, first) if first != line => {
                self.go_to(id, Stage::NewPassword(purpose), "The two did not match. Try again.")
            }
            Stage::RepeatPassword(purpose, _) => {
                let check =
                    if let Purpose::Change(player, old) = &purpose { Some((*player, old.clone())) } else { None };
                self.hash(id, purpose, check, Some(line));
            }
            other => connection.stage = other,
        }
    }

    /// Sends a queued password to be checked, or has it wait some more.
    pub(super) fn try_password(&mut self, id: ConnectionId) {
        let Some(connection) = self.connections.get_mut(&id) else { return };
        let Stage::Queued { player, password, since } = &mut connection.stage else { return };
        let (player, longest) = (*player, self.config.limits.password_delay);
        match self.throttle.start_attempt(connection.address, player, *since, longest) {
            // Whoever wakes first has the next turn. That is the newest connection, so that an owner need not sit out a
            // heap of guesses from a shared address, unless some other has waited long.
            Err(wait) if since.elapsed() > longest * 10 => connection.rest_for(wait),
            Err(wait) => connection.rest_for(wait + (connection.since.elapsed() + wait) / 32),
            Ok(()) => {
                let password = std::mem::take(password);
                self.hash(id, Purpose::LogIn(player), Some((player, password)), None);
            }
        }
    }

    pub(super) fn on_hashed(&mut self, id: ConnectionId, verdict: Verdict) {
        let Some(connection) = self.touch(id).filter(|connection| matches!(connection.stage, Stage::Hashing(_))) else {
            return;
        };
        let Stage::Hashing(purpose) = std::mem::replace(&mut connection.stage, Stage::Name) else { return };
        let address = connection.address;
        connection.wake();
        match (purpose, verdict) {
            (Purpose::LogIn(player), Verdict::Accepted(_)) => {
                self.throttle.attempt_succeeded(player);
                self.log_in(id, player);
            }
            (Purpose::LogIn(player), Verdict::Refused) => {
                connection.wrong_passwords += 1;
                let tries = connection.wrong_passwords;
                self.throttle.attempt_failed(address);
                tracing::warn!("a wrong password for {} from {address}", self.world.player_name(player));
                if tries >= self.config.limits.password_tries {
                    self.close(id, "kicked", "That password is wrong, and that was the last try.");
                } else {
                    self.go_to(
                        id,
                        Stage::Password(player),
                        "That password is wrong. An empty line goes back to the name.",
                    );
                }
            }
            (Purpose::Create(name), Verdict::Accepted(Some(hash))) => self.create(id, &name, hash),
            (Purpose::Change(player, _), Verdict::Accepted(Some(hash))) => {
                tracing::info!("{} changed their password", self.world.player_name(player));
                self.go_to(id, Stage::Playing(player), "Your password is changed.");
                self.store_password(player, hash);
            }
            (Purpose::Change(player, _), _) => {
                connection.rest_for(std::time::Duration::from_secs(1));
                self.go_to(id, Stage::Playing(player), "The old password is wrong, so nothing is changed.");
            }
            (Purpose::Create(_), _) => self.ask_name(id, "Something went wrong. Please try again."),
        }
        self.deliver();
    }

    /// It goes into one transaction with whatever the world has just changed.
    pub(super) fn store_password(&mut self, player: Id, hash: String) {
        self.passwords.insert(player, hash.clone());
        self.deliver_with(Batch { password: Some((player, hash)), ..Batch::default() });
    }

    fn take_name(&mut self, id: ConnectionId, line: &str) {
        if let ["resume", name, token] = line.split(' ').collect::<Vec<_>>()[..] {
            // A token is gone after one try, right or wrong, so it cannot be guessed at.
            let issued =
                self.world.find_player(name).and_then(|player| Some((player, self.resume_tokens.remove(&player)?)));
            return match issued.filter(|(_, (right, expires))| right == token && Instant::now() < *expires) {
                Some((player, _)) => self.log_in(id, player),
                None => self.ask_name(id, "Please log in again."),
            };
        }
        match (self.world.find_player(line), check_name(line)) {
            (Some(player), _) => self.go_to(id, Stage::Password(player), ""),
            (None, Ok(name)) if self.may_create(id) => self.go_to(id, Stage::ConfirmNew(name), ""),
            (None, Ok(_)) => {}
            (None, Err(rule)) => self.ask_name(id, if line.is_empty() { "" } else { rule }),
        }
    }

    /// If not, the connection has been told.
    fn may_create(&mut self, id: ConnectionId) -> bool {
        let (Some(address), most) =
            (self.connections.get(&id).map(|found| found.address), self.config.limits.new_characters_per_hour)
        else {
            return false;
        };
        if self.world.is_banned(address) {
            self.close(id, "kicked", "Your address is banned from this game.");
        } else if most > 0 && self.throttle.creations(address) >= most {
            self.throttle.warn(|| format!("{address} has reached the limit `new_characters_per_hour`"));
            self.ask_name(id, "Too many new characters have come from your address in the last hour. Try again later.");
        } else {
            return true;
        }
        false
    }

    fn hash(&mut self, id: ConnectionId, purpose: Purpose, check: Option<(Id, String)>, hash: Option<String>) {
        let check =
            check.map(|(player, password)| (password, self.passwords.get(&player).cloned().unwrap_or_default()));
        let (events, stage) = (self.events.clone(), Stage::Hashing(purpose));
        let done = Box::new(move |verdict| _ = events.blocking_send(Event::Hashed(id, verdict)));
        if self.hashers.submit(Job { check, hash, done }) {
            self.go_to(id, stage, "");
        } else {
            self.go_to(
                id,
                stage.player().map_or(Stage::Name, Stage::Playing),
                "The server is busy with passwords. Try again in a moment.",
            );
        }
    }

    fn create(&mut self, id: ConnectionId, name: &str, hash: String) {
        let Some(address) = self
            .connections
            .get(&id)
            .map(|connection| connection.address)
            .filter(|_| self.world.find_player(name).is_none())
        else {
            return self.ask_name(id, "Someone else has just taken that name.");
        };
        if !self.may_create(id) {
            return;
        }
        let is_first = self.world.characters() == 0;
        let role = if is_first && self.is_loopback_only && address.is_loopback() { Role::Admin } else { Role::Player };
        let Some(player) = self.world.create_player(name, role) else {
            return self.ask_name(id, "That name cannot be had.");
        };
        self.throttle.created(address);
        self.store_password(player, hash);
        tracing::info!("{name} is a new {}, from {address}", role.name());
        if is_first && role != Role::Admin {
            tracing::warn!(
                "the server is open beyond this machine, so {name} is no admin: use `mudlark grant {name} admin`"
            );
        }
        let powers = if role == Role::Admin { " As the first character, you are an admin." } else { "" };
        self.touch(id).into_iter().for_each(|connection| {
            connection.say(&format!("Welcome, {name}!{powers} 'help start' shows you the ropes.\n"))
        });
        self.log_in(id, player);
    }

    fn log_in(&mut self, id: ConnectionId, player: Id) {
        let Some(address) = self.connections.get(&id).map(|connection| connection.address) else { return };
        if self.world.is_name_banned(player) || (self.world.is_banned(address) && self.world.role(player) < Role::Admin)
        {
            tracing::info!("{} is banned, and was turned away at {address}", self.world.player_name(player));
            return self.close(id, "kicked", "You are banned from this game.");
        }
        tracing::info!("{} logged in from {address}", self.world.player_name(player));
        self.attach(id, player);
        self.explain_silence(id, player);
        let client = self.connections.get(&id).map(|connection| connection.client()).unwrap_or_default();
        self.world.enter(player, client);
    }
}
