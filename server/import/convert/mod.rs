//! Turns records into the files of a game.

mod areas;
mod colors;
mod entry;
mod mobs;
mod objects;
mod resets;
mod rooms;
mod shops;
mod tables;
mod toml;

use super::circle::{Records, Room};
use super::report::{Report, Topic};
use super::{GameFile, begin_stage};
use entry::{Entry, plain_line};
use indicatif::ProgressBar;
use mudlark_world::content::Rules;
use toml::Document;

/// Where every CircleMUD starts its players.
const USUAL_START: i64 = 3001;

pub fn game_files(records: &Records, report: &mut Report, progress: &ProgressBar) -> Vec<GameFile> {
    let (areas, rules) = (areas::divide(records, report), Rules::default());
    let shops = shops::by_keeper(records, report);
    let placements = resets::Placements::new(records, &shops, report);
    let mut files = Vec::new();
    begin_stage(progress, "Converting", areas.len());
    for area in progress.wrap_iter(areas.iter()) {
        let out = &mut Document::default();
        area.write_head(records, out, report);
        for room in &area.rooms {
            rooms::write(Entry { head: room.head, dialect: room.dialect, records, out, report }, room, &placements);
        }
        for mob in &area.mobs {
            let entry = Entry { head: mob.head, dialect: mob.dialect, records, out, report };
            mobs::write(entry, mob, shops.get(&mob.head.vnum), &placements);
        }
        for object in &area.objects {
            let entry = Entry { head: object.head, dialect: object.dialect, records, out, report };
            objects::write(entry, object, &rules, &placements);
        }
        files.push(GameFile { path: area.path.clone(), text: std::mem::take(&mut out.text) });
    }
    for trigger in records.triggers.values() {
        let (vnum, name) = (trigger.head.vnum, plain_line(trigger.name, super::circle::Dialect::Tba));
        trigger.head.note(report, Topic::Trigger, format!("{name}: see {}", trigger_path(vnum)));
        files.push(GameFile { path: trigger_path(vnum), text: format!("#{vnum}\n{}", trigger.source) });
    }
    files.extend(start_room(records).map(config));
    report.count(areas.len(), "area");
    report.count(records.rooms.len(), "room");
    report.count(records.mobs.len(), "mob");
    report.count(records.objects.len(), "object");
    report.count(shops.len(), "shop");
    report.count(placements.commands_kept, "reset command");
    files
}

fn trigger_path(vnum: i64) -> String {
    format!("triggers/{vnum}.trg")
}

/// Without the usual one: the first that a new player can live in, leave and see.
fn start_room<'a>(records: &'a Records<'a>) -> Option<&'a Room<'a>> {
    let drawbacks = |room: &&Room| {
        let flags = tables::sort_bits(room.flags, tables::ROOM_FLAGS).0;
        let has_exit = room.exits.iter().any(|exit| rooms::destination(records, exit).is_some());
        (flags.contains(&"deadly") || flags.contains(&"staff_only"), !has_exit, flags.contains(&"dark"))
    };
    records.rooms.get(&USUAL_START).or_else(|| records.rooms.values().min_by_key(drawbacks))
}

fn config(start: &Room) -> GameFile {
    let mut out = Document::default();
    out.header("[game]");
    out.text("name", "Mudlark");
    out.set("start_room", format_args!("{} # {}", start.head.vnum, plain_line(start.name, start.dialect)));
    out.header("[telnet]");
    out.text("bind", "127.0.0.1");
    out.set("port", 4000);
    out.header("[web]");
    out.set("port", 4001);
    GameFile { path: "config.toml".into(), text: out.text }
}
