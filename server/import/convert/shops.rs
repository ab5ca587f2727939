//! Shops, which here are a part of their keepers.

use super::entry::plain_line;
use super::tables::{self, OBJECT_KINDS, SHOP_REFUSALS};
use super::toml::{Document, Remarked, inline_table};
use crate::import::circle::{Records, Shop};
use crate::import::report::{Report, Topic};
use std::collections::BTreeMap;

const WILL_FIGHT: i64 = 1;

/// All that one mob trades in.
pub struct Trade {
    pub sells: Vec<i64>,
    pub keeper_fights: bool,
    buys: Vec<&'static str>,
    charges: i64,
    pays: i64,
    /// From each opening hour to the hour of closing; empty for always.
    hours: Vec<(i64, i64)>,
    rooms: Vec<i64>,
}

pub fn by_keeper(records: &Records, report: &mut Report) -> BTreeMap<i64, Trade> {
    let mut trades = BTreeMap::new();
    for shop in &records.shops {
        let (head, keeper) = (shop.head, shop.keeper);
        if !records.mobs.contains_key(&keeper) {
            head.note(report, Topic::Missing, format!("there is no mob {keeper} to keep it, so it is left out"));
            continue;
        }
        if trades.contains_key(&keeper) {
            let text = format!("it is merged with mob {keeper}'s first shop, whose prices and hours hold");
            head.note(report, Topic::Approximated, text);
        }
        let percent = |factor: f64| (factor * 100.0).round().min(1e6) as i64;
        let trade = trades.entry(keeper).or_insert_with(|| Trade {
            sells: Vec::new(),
            keeper_fights: shop.flags & WILL_FIGHT != 0,
            buys: Vec::new(),
            charges: percent(shop.charges),
            pays: percent(shop.pays),
            hours: opening_hours(shop, report),
            rooms: Vec::new(),
        });
        trade.add(shop, records, report);
        note_habits(shop, report);
    }
    trades
}

impl Trade {
    pub fn write(&self, records: &Records, out: &mut Document) {
        out.header("[mob.shop]");
        let ware = |vnum: &i64| {
            let object = records.objects.get(vnum)?;
            Some(Remarked { value: vnum.to_string(), remark: plain_line(object.name, object.dialect) })
        };
        out.remarked("sells", &self.sells.iter().filter_map(ware).collect::<Vec<_>>());
        out.words("buys", &self.buys);
        out.set("charges", self.charges);
        if !self.buys.is_empty() {
            out.set("pays", self.pays);
        }
        let span = |(open, close): &(i64, i64)| inline_table(&[format!("open = {open}"), format!("close = {close}")]);
        if !self.hours.is_empty() {
            out.set("hours", format_args!("[{}]", self.hours.iter().map(span).collect::<Vec<_>>().join(", ")));
        }
        if !self.rooms.is_empty() {
            out.set("rooms", format_args!("{:?}", self.rooms));
        }
    }

    fn add(&mut self, shop: &Shop, records: &Records, report: &mut Report) {
        let mut missing =
            |what: &str, number| shop.head.note(report, Topic::Missing, format!("there is no {what} {number}"));
        for &vnum in &shop.products {
            if records.objects.contains_key(&vnum) { add_once(&mut self.sells, vnum) } else { missing("object", vnum) }
        }
        for &vnum in &shop.rooms {
            if records.rooms.contains_key(&vnum) { add_once(&mut self.rooms, vnum) } else { missing("room", vnum) }
        }
        for &(number, _) in &shop.buys {
            match tables::entry(&OBJECT_KINDS, number) {
                Some(kind) => add_once(&mut self.buys, kind),
                None => missing("type of object", number),
            }
        }
        if self.rooms.is_empty() {
            shop.head.note(report, Topic::Approximated, "it has no room, and trades wherever its keeper is");
        }
    }
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// There a shop stays open through its closing hour.
fn opening_hours(shop: &Shop, report: &mut Report) -> Vec<(i64, i64)> {
    let [open, close, reopen, close_again] = shop.hours;
    let mut spans: Vec<(i64, i64)> = Vec::new();
    for hour in (0..24).filter(|hour| *hour >= open && (*hour <= close || (reopen..=close_again).contains(hour))) {
        match spans.last_mut() {
            Some((_, end)) if *end == hour => *end += 1,
            _ => spans.push((hour, hour + 1)),
        }
    }
    if spans.is_empty() {
        shop.head.note(report, Topic::Mended, "its hours never let it open, so it is always open");
    }
    spans.retain(|&span| span != (0, 24));
    spans
}

fn note_habits(shop: &Shop, report: &mut Report) {
    let refused = tables::sort_bits(u128::from(shop.refuses as u32), SHOP_REFUSALS).1;
    let keywords: Vec<&str> = shop.buys.iter().map(|&(_, keywords)| keywords).filter(|text| !text.is_empty()).collect();
    let habits = [
        shop.has_messages.then(|| "its own messages".to_string()),
        Some("its keeper's temper and purse".to_string()),
        (!refused.is_empty()).then(|| format!("refusing {}", refused.join(", "))),
        (!keywords.is_empty()).then(|| format!("buying only by keyword ({})", keywords.join(", "))),
    ];
    let habits: Vec<String> = habits.into_iter().flatten().collect();
    shop.head.note(report, Topic::Shop, format!("left out: {}", habits.join("; ")));
}
