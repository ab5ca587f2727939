//! Which area file each record goes to: its zone's, or else one named after the file that it came from.

use super::entry::{Entry, one_line, plain_line};
use super::tables::ZONE_FLAGS;
use super::toml::Document;
use crate::import::circle::{Dialect, Head, Mob, Object, Records, Room, Zone};
use crate::import::report::{Report, Topic};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Area<'a> {
    pub path: String,
    pub rooms: Vec<&'a Room<'a>>,
    pub mobs: Vec<&'a Mob<'a>>,
    pub objects: Vec<&'a Object<'a>>,
    zone: Option<&'a Zone<'a>>,
    /// The name of its source files, without folder or extension.
    stem: &'a str,
}

pub fn divide<'a>(records: &'a Records<'a>, report: &mut Report) -> Vec<Area<'a>> {
    let of_zone = |zone: &'a Zone| Area { zone: Some(zone), stem: stem(zone.head), ..Area::default() };
    let mut areas: Vec<Area> = records.zones.iter().map(of_zone).collect();
    for room in records.rooms.values() {
        let area = area_for(&mut areas, room.head);
        if !area.spans(room.head.vnum) {
            room.head.note(report, Topic::Mended, "it is outside every zone, and is in the area of its file");
        }
        area.rooms.push(room);
    }
    records.mobs.values().for_each(|mob| area_for(&mut areas, mob.head).mobs.push(mob));
    records.objects.values().for_each(|object| area_for(&mut areas, object.head).objects.push(object));
    // Numbers of one width make the files sort, and so reset, in the order of their zones.
    let width = records.zones.iter().map(|zone| zone.head.vnum.to_string().len()).max().unwrap_or(0);
    let mut taken = BTreeSet::new();
    for area in &mut areas {
        let name = match area.zone {
            Some(zone) => slug(&format!("{:0width$} {}", zone.head.vnum, plain_line(zone.name, zone.dialect))),
            None => slug(&format!("unzoned {}", area.stem)),
        };
        let paths = (1..)
            .map(|copy| if copy == 1 { format!("areas/{name}.toml") } else { format!("areas/{name}-{copy}.toml") });
        area.path = { paths }.find(|path| taken.insert(path.clone())).unwrap_or_default();
    }
    areas
}

impl Area<'_> {
    pub fn write_head(&self, records: &Records, out: &mut Document, report: &mut Report) {
        out.header("[area]");
        let Some(zone) = self.zone else {
            return out.text("name", &format!("Unzoned {}", plain_line(self.stem, Dialect::Circle).replace('{', "{{")));
        };
        let mut entry = Entry { head: zone.head, dialect: zone.dialect, records, out, report };
        let (name, credits) = (entry.prose(zone.name), entry.prose(zone.builders));
        entry.out.text("name", &one_line(&name));
        entry.out.text("credits", &credits);
        let minutes = if zone.reset_mode == 0 { 0 } else { zone.reset_minutes.max(1) };
        entry.number("reset_minutes", minutes, 0..=10_000_000, 15);
        entry.out.text("reset_when", if zone.reset_mode == 1 { "empty" } else { "" });
        entry.flags(zone.flags, ZONE_FLAGS);
        let levels = match zone.levels {
            [..=0, ..=0] => return,
            [lowest, ..=0] => format!("levels from {lowest}"),
            [lowest, highest] => format!("levels {} to {highest}", lowest.max(1)),
        };
        entry.out.remark(&format!("Meant for {levels}."));
        entry.note(Topic::Number, format!("{levels}, kept as a remark"));
    }

    fn spans(&self, vnum: i64) -> bool {
        self.zone.is_some_and(|zone| zone.vnums.contains(&vnum))
    }
}

/// Where zones overlap, the one that shares the record's file name has it.
fn area_for<'a, 'b>(areas: &'b mut Vec<Area<'a>>, head: Head<'a>) -> &'b mut Area<'a> {
    let stem = stem(head);
    let found = (areas.iter().position(|area| area.spans(head.vnum) && area.stem == stem))
        .or_else(|| areas.iter().position(|area| area.spans(head.vnum)))
        .or_else(|| areas.iter().position(|area| area.stem == stem));
    let index = found.unwrap_or_else(|| {
        areas.push(Area { stem, ..Area::default() });
        areas.len() - 1
    });
    &mut areas[index]
}

fn stem(head: Head<'_>) -> &str {
    let name = head.place.file.rsplit('/').next().unwrap_or("");
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

fn slug(text: &str) -> String {
    let ascii: String = text.chars().take(60).filter_map(deunicode::deunicode_char).collect();
    let ascii: String = ascii.to_ascii_lowercase().replace('\'', "").chars().take(60).collect();
    ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}
