//! Actions on a creature's numbers.

use super::arguments::CREATURE;
use super::moving::{adds, flag_words};
use super::{Builtin, action};
use crate::World;
use crate::content::MobFlags;
use crate::game::act::Act;
use crate::state::{Id, Owner};
use mudlark_script::{Call, Fault};

const MOST_ACHIEVEMENTS: usize = 1000;
const LONGEST_LABEL: usize = 200;

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    action("damage creature amount type", "Takes hit points, and may kill; a negative amount heals. The type is a spell's name, or a word such as `slash`, `fire` or `falling`.",
        "damage $actor 4 falling", damage).reserved(),
    action("spell creature level spell", "A spell, by name or number, takes hold of a creature. It costs nothing, cannot be resisted, and starts no fight.",
        "spell $actor 10 'cure light'", |world, call| {
        let (target, level, name, rules) = (world.optional(call, 0, CREATURE)?, call.int(1)?, call.text(2, world)?, world.rules.clone());
        let spell = rules.spell(name.as_str()).ok_or_else(|| {
            Fault::error(format!("{} is no spell", call.arg(2).described())).among(name.as_str(), rules.spell_names().map(|(_, name)| name))
        })?;
        Ok(target.map(|target| world.enchant(target, spell, level, culprit(world))).is_some())
    }).reserved(),
    action("giveexp creature amount", "Gives a player experience, with any levels that it brings.", "giveexp $actor 50", |world, call| {
        let (creature, amount) = (world.optional(call, 0, CREATURE)?, call.int(1)?);
        Ok(creature.map(|id| {
            world.tell(id, &format!("You {} {} experience.", if amount < 0 { "lose" } else { "gain" }, amount.unsigned_abs()));
            world.add_experience(id, amount);
        }).is_some())
    }).reserved(),
    action("givegold creature amount", "Adds coins to a purse, or with a negative amount takes them; never below none.", "givegold $actor -5",
        |world, call| {
        let (creature, amount) = (world.optional(call, 0, CREATURE)?, call.int(1)?);
        Ok(creature.map(|id| world.add_gold(id, amount)).is_some())
    }),
    action("award player label [amount]", "Adds to a player's progress on a named achievement: 1, unless told otherwise.",
        "award $actor 'Bells rung'", award).reserved(),
    action("mobflag +/- flags", "Sets or clears flags of the owner, a mob: `sentinel aggressive scavenger wimpy helper stay_zone memory`, or any other that an area may give it. Unknown ones are skipped.",
        "mobflag + 'aggressive memory'", |world, call| {
        let adds = adds(world, call, 0)?;
        let flags: MobFlags = flag_words(world, call, 1)?.split_whitespace().filter_map(MobFlags::named).collect();
        let Some(mob) = world.current_mob() else { return Ok(false) };
        world.edit_creature(mob, |mob| {
            mob.flags_added.set(flags, adds);
            mob.flags_removed.set(flags, !adds);
        });
        world.index_thinker(mob);
        Ok(true)
    }).reserved(),
];

/// The one who is `$killer` if this kills.
fn culprit(world: &World) -> Option<Id> {
    if let Some(Owner::Creature(id)) = world.current_owner() { Some(id) } else { None }
}

fn damage(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let (victim, amount, kind, rules) =
        (world.optional(call, 0, CREATURE)?, call.int(1)?, call.text(2, world)?, world.rules.clone());
    let known = rules.spell_names().map(|(_, name)| name).chain(rules.damage_types.iter().map(String::as_str));
    let named = known.clone().find(|known| known.eq_ignore_ascii_case(kind.as_str()));
    let kind = named.or(rules.spell(kind.as_str()).map(|spell| spell.name.as_str()));
    let kind = match kind {
        Some(kind) => kind,
        None => {
            return Err(Fault::error(format!("{} is no damage type", call.arg(2).described()))
                .among(call.text(2, world)?.as_str(), known));
        }
    };
    let Some(victim) = victim else { return Ok(false) };
    if amount > 0 {
        world.act_to([victim], Act::by(victim, "$n take $t damage.").with(kind));
        world.hurt(victim, amount, culprit(world));
    } else {
        world.adjust(victim, amount.saturating_neg(), 0);
    }
    Ok(true)
}

fn award(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let (player, label, amount) = (world.optional(call, 0, CREATURE)?, call.text(1, world)?, call.int_or(2, 1)?);
    let Some(player) = player.filter(|&id| world.is_player(id)) else { return Ok(false) };
    let (label, earned) = (label.as_str(), &world.player(player).achievements);
    let is_new = !earned.contains_key(label);
    if label.len() > LONGEST_LABEL || (is_new && earned.len() >= MOST_ACHIEVEMENTS) {
        return Err(Fault::error(format!(
            "a player may have {MOST_ACHIEVEMENTS} achievements, with labels of {LONGEST_LABEL} bytes"
        )));
    }
    world.edit_player(player, |player| {
        let progress = player.achievements.entry(label.into()).or_default();
        *progress = progress.saturating_add(amount);
    });
    if is_new {
        world.tell(player, &mudlark_script::markup::Style::BrightYellow.paint(format_args!("Achievement: {label}")));
    }
    Ok(true)
}
