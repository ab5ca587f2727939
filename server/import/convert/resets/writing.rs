//! Writes what a room keeps, with each vnum's name beside it.

use super::{MOST_IN_ENTRY, Placements, Role, Spawn};
use crate::import::convert::entry::plain_line;
use crate::import::convert::objects::slots_of;
use crate::import::convert::toml::{Document, Remarked, inline_table, quoted, remarked_list};

/// Builders write a limit of this size to mean none.
const GENEROUS_LIMIT: i64 = 50;

impl Placements<'_> {
    /// Writes a room's `objects` and `mobs`. No plain key of the room may follow.
    pub fn write(&self, room: i64, out: &mut Document) {
        let own = self.in_room.get(&room).map_or(&[][..], Vec::as_slice);
        out.remarked("objects", &self.entries(own, |role| role != Role::Mob));
        let mobs = self.grouped(own, |role| role == Role::Mob);
        if mobs.iter().all(|(mob, _)| mob.held.is_empty()) {
            return out.remarked("mobs", &self.entries(own, |role| role == Role::Mob));
        }
        for (mob, count) in mobs {
            out.header("[[room.mobs]]");
            out.set("vnum", format_args!("{} # {}", mob.vnum, self.name_of(mob)));
            out.number("count", count as i64, 1);
            out.remarked("equipment", &self.entries(&mob.held, |role| matches!(role, Role::Worn(_))));
            out.remarked("inventory", &self.entries(&mob.held, |role| !matches!(role, Role::Worn(_))));
        }
    }

    /// Like neighbours become one, with their number.
    fn grouped(&self, indices: &[usize], wanted: impl Fn(Role) -> bool) -> Vec<(&Spawn, usize)> {
        let mut groups: Vec<(&Spawn, usize)> = Vec::new();
        for spawn in indices.iter().map(|&index| &self.spawns[index]).filter(|spawn| wanted(spawn.role)) {
            match groups.last_mut() {
                Some((first, count)) if self.are_alike(first, spawn) && (*count + 1) * spawn.size <= MOST_IN_ENTRY => {
                    *count += 1;
                }
                _ => groups.push((spawn, 1)),
            }
        }
        groups
    }

    fn are_alike(&self, a: &Spawn, b: &Spawn) -> bool {
        let outline = |spawn: &Spawn| (spawn.vnum, spawn.role, self.binding_limit(spawn), spawn.held.len());
        outline(a) == outline(b)
            && a.held.iter().zip(&b.held).all(|(&a, &b)| self.are_alike(&self.spawns[a], &self.spawns[b]))
    }

    fn entries(&self, indices: &[usize], wanted: fn(Role) -> bool) -> Vec<Remarked> {
        self.grouped(indices, wanted).into_iter().map(|(spawn, count)| self.entry(spawn, count)).collect()
    }

    fn entry(&self, spawn: &Spawn, count: usize) -> Remarked {
        let mut remark = self.name_of(spawn);
        let usual_slot = || slots_of(self.records.objects.get(&spawn.vnum)?).first().copied();
        let pairs = [
            Some(format!("vnum = {}", spawn.vnum)),
            (count > 1).then(|| format!("count = {count}")),
            self.binding_limit(spawn).map(|limit| format!("limit = {limit}")),
            match spawn.role {
                Role::Worn(slot) if usual_slot() != Some(slot) => Some(format!("slot = {}", quoted(slot))),
                Role::ForSale => Some("for_sale = true".into()),
                _ => None,
            },
            (!spawn.held.is_empty()).then(|| {
                let contents = self.entries(&spawn.held, |_| true);
                format!("contents = {}", remarked_list(&contents, &std::mem::take(&mut remark)))
            }),
        ];
        let pairs: Vec<String> = pairs.into_iter().flatten().collect();
        Remarked { value: if pairs.len() == 1 { spawn.vnum.to_string() } else { inline_table(&pairs) }, remark }
    }

    /// A room keeps only what it lists, so a mob's limit says nothing more. Objects can pile up where players drop them.
    fn binding_limit(&self, spawn: &Spawn) -> Option<i64> {
        // Rooms are not filled in the order of the commands, so a limit of 1 and then one of 2 must both be 2.
        let limit = spawn.limit.max(self.copies.get(&spawn.identity())?.listed);
        (spawn.role != Role::Mob && limit < GENEROUS_LIMIT).then_some(limit)
    }

    fn name_of(&self, spawn: &Spawn) -> String {
        let named = match spawn.role {
            Role::Mob => self.records.mobs.get(&spawn.vnum).map(|mob| (mob.name, mob.dialect)),
            _ => self.records.objects.get(&spawn.vnum).map(|object| (object.name, object.dialect)),
        };
        named.map_or(String::new(), |(name, dialect)| plain_line(name, dialect))
    }
}
