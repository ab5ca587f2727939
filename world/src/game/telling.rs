//! Sending the same text to one player or to many.

use crate::World;
use crate::content::Vnum;
use crate::output::{Envelope, Kind};
use crate::state::{Id, Role};
use mudlark_script::Diagnostic;
use mudlark_script::markup::{NO_WRAP, Style};

const USUAL_PAGE: usize = 40;
/// How many lines may wait behind `more`.
const MOST_PAGED: usize = 20_000;

impl World {
    /// The text may hold markers. Nothing happens for a mob, or for a player who is away.
    pub fn tell(&mut self, player: Id, text: &str) {
        self.tell_each([player], text);
    }

    pub fn tell_everyone(&mut self, text: &str) {
        self.tell_each(self.sessions.keys().copied().collect::<Vec<_>>(), text);
    }

    /// Tells the builders and admins who are in the game.
    pub fn tell_staff(&mut self, text: &str) {
        let was_silent = std::mem::take(&mut self.silent);
        self.tell_each(self.staff(), text);
        self.silent = was_silent;
    }

    /// Shows staff an error or a warning, and keeps it for `script errors`.
    pub fn report(&mut self, diagnostic: &Diagnostic) {
        self.scripts.problems.remember(diagnostic);
        for player in self.staff() {
            let was_silent = std::mem::take(&mut self.silent);
            self.tell(player, &self.diagnostic_for(player, diagnostic));
            self.silent = was_silent;
        }
    }

    /// The builders and admins who are in the game.
    pub fn staff(&self) -> Vec<Id> {
        self.sessions.keys().copied().filter(|&id| self.role(id) > Role::Player).collect()
    }

    /// Shows a long text a page at a time.
    pub fn page(&mut self, player: Id, text: &str) {
        let Some(session) = self.sessions.get_mut(&player) else { return };
        session.unread = text.lines().take(MOST_PAGED).map(String::from).collect();
        self.turn_page(player);
    }

    /// Returns whether there was a page to show.
    pub(crate) fn turn_page(&mut self, player: Id) -> bool {
        let wanted = self.player(player).preferences.page.map(usize::from);
        let Some(session) = self.sessions.get_mut(&player).filter(|session| !session.unread.is_empty()) else {
            return false;
        };
        let rows = wanted.unwrap_or(session.client.height.map_or(USUAL_PAGE, |height| usize::from(height).max(8) - 2));
        let (columns, mut used) = (session.client.width.map_or(80, usize::from).max(10), 0);
        let fits = |line: &&String| {
            used += line.chars().count().div_ceil(columns).max(1);
            rows == 0 || used <= rows
        };
        let count = session.unread.iter().take_while(fits).count().max(1);
        let mut text = session.unread.drain(..count).collect::<Vec<_>>().join("\n");
        if !session.unread.is_empty() {
            text +=
                &Style::Grey.paint(format_args!("\n{} more lines: press Enter, or type 'more'.", session.unread.len()));
        }
        self.tell(player, &text);
        true
    }

    pub(crate) fn tell_each(&mut self, players: impl IntoIterator<Item = Id>, text: &str) {
        if self.silent {
            return;
        }
        let (text, before) = (self.output.push(text), self.output.envelopes.len());
        let present = players.into_iter().filter(|id| self.sessions.contains_key(id));
        self.output.envelopes.extend(present.map(|to| Envelope { to, kind: Kind::Text, text: text.clone() }));
        self.scripts.charge_for_text(text.len(), (self.output.envelopes.len() - before).max(1));
        if self.output.envelopes.len() == before {
            self.output.text.truncate(text.start);
        }
    }

    pub(crate) fn tell_room(&mut self, room: Vnum, text: &str) {
        self.tell_each(self.room(room).players.clone(), text);
    }

    pub(crate) fn players_in_area_of(&self, room: Vnum) -> Vec<Id> {
        let area = self.room(room).area;
        self.scripts.charge(self.sessions.len() / 2);
        self.sessions.keys().copied().filter(|&id| self.room(self.room_of(id)).area == area).collect()
    }

    pub(crate) fn send_gmcp(&mut self, players: impl IntoIterator<Item = Id>, package: &str, json: &str) {
        let (text, before) = (self.output.push(&[package, json].join(" ")), self.output.envelopes.len());
        let takers = players.into_iter().filter(|id| self.sessions.get(id).is_some_and(|session| session.client.gmcp));
        self.output.envelopes.extend(takers.map(|to| Envelope { to, kind: Kind::Gmcp, text: text.clone() }));
        self.scripts.charge_for_text(text.len(), self.output.envelopes.len() - before);
    }

    /// With its source lines and carets, or for a screen reader as plain sentences.
    pub(crate) fn diagnostic_for(&self, player: Id, diagnostic: &Diagnostic) -> String {
        let (kind, style) =
            if diagnostic.is_error() { ("Error", Style::BrightRed) } else { ("Warning", Style::BrightYellow) };
        if self.uses_screen_reader(player) {
            let head = format!("{kind} at {}: {}", diagnostic.place(), diagnostic.message);
            return std::iter::once(&head)
                .chain(&diagnostic.notes)
                .chain(&diagnostic.help)
                .cloned()
                .collect::<Vec<_>>()
                .join("\n");
        }
        let rendered = diagnostic.render(false);
        let (title, rest) = rendered.split_once('\n').unwrap_or((&rendered, ""));
        rest.lines().fold(style.paint(title), |text, line| format!("{text}\n{NO_WRAP}{line}"))
    }

    /// Rows under headings; for a screen reader, one line a row with each cell labelled.
    pub fn table_for(&self, player: Id, headings: &[&str], rows: &[Vec<String>]) -> String {
        self.scripts.charge(4 * headings.len() * rows.len());
        let width = |cell: &str| mudlark_script::markup::plain(cell).chars().count();
        if self.uses_screen_reader(player) {
            let labelled = |row: &Vec<String>| {
                let cells = headings.iter().zip(row).filter(|(_, cell)| !cell.is_empty());
                cells.map(|(heading, cell)| format!("{heading}: {cell}")).collect::<Vec<_>>().join(", ")
            };
            return rows.iter().map(labelled).collect::<Vec<_>>().join("\n");
        }
        let widest =
            |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| width(cell)).max().unwrap_or(0);
        let widths: Vec<usize> =
            headings.iter().enumerate().map(|(column, heading)| widest(column).max(heading.len())).collect();
        let line = |cells: &mut dyn Iterator<Item = &str>| {
            let padded = cells.zip(&widths).map(|(cell, full)| format!("{cell}{}", " ".repeat(full - width(cell) + 2)));
            padded.collect::<String>().trim_end().to_string()
        };
        let head = Style::Bold.paint(line(&mut headings.iter().copied()));
        rows.iter().fold(head, |text, row| text + "\n" + &line(&mut row.iter().map(String::as_str)))
    }
}
