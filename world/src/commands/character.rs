//! A player's own character and account.

use super::{Command, Done, Input, Needs, Origin, command, ensure};
use crate::World;
use crate::content::Pronouns;
use crate::game::act::Act;
use crate::output::{Farewell, Request};
use crate::state::{Id, Report};

const MOST_REPORTS: usize = 2000;
const MOST_REPORTS_EACH: usize = 50;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("score", "Shows your level, health, gold and the spells on you.", score).also(&["sc"]).needs(Needs::Nothing),
    command("achievements", "Lists what you have achieved.", |world, input| {
        let lines: Vec<String> = world.player(input.actor).achievements.iter().map(|(label, progress)| format!("{label}: {progress}")).collect();
        world.page(input.actor, &if lines.is_empty() { "You have no achievements yet.".into() } else { lines.join("\n") });
        Ok(())
    }).needs(Needs::Nothing),
    command("class [NAME]", "Lists the classes, or takes one. You may change your mind in your first levels, and after a remort.", class).personal(),
    command("pronouns he | she | they | it", "Sets how the game speaks of you.", |world, input| {
        let Some(pronouns) = Pronouns::named(input.arg.split(['/', ' ']).next().unwrap_or("")) else { return input.misuse() };
        world.edit_player(input.actor, |player| player.pronouns = Some(pronouns));
        world.tell(input.actor, &format!("Your pronouns are now {}.", pronouns.forms().join(", ")));
        Ok(())
    }).personal().exact(),
    command("remort", "At the top level, starts you again at level 1, stronger for good and with all that you own.", remort).personal().exact(),
    command("password", "Changes your password. You are asked for the old one and the new one.", |world, input| {
        ensure(input.arg.is_empty(), "Type 'password' alone, so that your password can be hidden.")?;
        world.output.requests.push(Request::ChangePassword(input.actor));
        Ok(())
    }).personal().exact(),
    command("bug TEXT", "Tells the staff of something that is broken.", report).personal().exact(),
    command("typo TEXT", "Tells the staff of a mistake in the text. The room is noted with it.", report).personal().exact(),
    command("idea TEXT", "Tells the staff of something that you would like.", report).personal().exact(),
    command("save", "Does nothing that the game has not done already.", |world, input| {
        world.tell(input.actor, "Everything is saved as it happens.");
        Ok(())
    }).personal().exact(),
    command("quit", "Leaves the game. You keep all that you carry, and come back to the same place.", quit).needs(Needs::Nothing).exact(),
];

fn score(world: &mut World, input: &Input) -> Done {
    let (id, clock) = (input.actor, world.state.counters.clock);
    let (vitals, bonuses) = (world.vitals(id), world.bonuses(id));
    let next = if vitals.level < world.rules.numbers.top_level {
        format!(" (next level at {})", vitals.nextexp)
    } else {
        String::new()
    };
    let mut lines = vec![
        format!("{}, level {} {}", world.creature_name(id), vitals.level, world.class_name(id)),
        format!("Hit points: {} of {}", vitals.hp, vitals.maxhp),
        format!("Mana: {} of {}", vitals.mana, vitals.maxmana),
        format!("Experience: {}{next}", vitals.exp),
        format!("Gold: {}", vitals.gold),
        format!("Armour: {}", bonuses.armor),
        format!("Alignment: {}", world.alignment_name(id)),
        format!("Position: {}", world.position_name(id)),
    ];
    let extras = [
        ("Hit bonus", bonuses.hit.into()),
        ("Damage bonus", bonuses.damage.into()),
        ("Remorts", world.player(id).remorts),
    ];
    lines.extend(extras.iter().filter(|(_, number)| *number != 0).map(|(label, number)| format!("{label}: {number}")));
    lines.extend(
        world
            .player(id)
            .achievements
            .iter()
            .take(10)
            .map(|(label, progress)| format!("Achievement: {label} ({progress})")),
    );
    lines.extend(world.creature(id).condition.enchantments.iter().map(|enchantment| {
        format!(
            "Spell: {}, for {} more seconds",
            enchantment.spell,
            enchantment.until.saturating_sub(clock) * world.settings.pulse_ms / 1000
        )
    }));
    world.tell(id, &lines.join("\n"));
    Ok(())
}

fn class(world: &mut World, input: &Input) -> Done {
    let (id, rules) = (input.actor, world.rules.clone());
    if input.arg.is_empty() {
        let lines: Vec<String> =
            rules.classes.iter().map(|class| format!("  {}: {}", class.name, class.help)).collect();
        world.tell(
            id,
            &format!(
                "Your class is {}. Type 'class NAME' to take another:\n{}",
                world.class_name(id),
                lines.join("\n")
            ),
        );
        return Ok(());
    }
    let class = rules
        .classes
        .iter()
        .find(|class| class.name.starts_with(&input.arg.to_lowercase()))
        .ok_or("There is no such class.")?;
    let last = rules.numbers.class_choice_level;
    ensure(world.level(id) <= last, format!("After level {last}, your class stays until you remort."))?;
    ensure(world.body(id).mind.opponent.is_none(), "Not in the middle of a fight!")?;
    world.edit_player(id, |player| player.class.clone_from(&class.name));
    world.tell(id, &format!("Your class is now {}.", world.class_name(id)));
    Ok(())
}

fn remort(world: &mut World, input: &Input) -> Done {
    let (id, top) = (input.actor, world.rules.numbers.top_level);
    ensure(world.level(id) >= top, format!("You must reach level {top} first."))?;
    ensure(world.body(id).mind.opponent.is_none(), "Not in the middle of a fight!")?;
    world.edit_player(id, |player| player.remorts = player.remorts.saturating_add(1));
    world.edit_creature(id, |creature| {
        (creature.level, creature.experience, creature.condition.hp_lost, creature.condition.mana_spent) =
            (Some(1), 0, 0, 0)
    });
    world.act(Act::by(id, "$n $(are|is) born anew."));
    world.tell(id, "You may choose a 'class' again.");
    Ok(())
}

fn report(world: &mut World, input: &Input) -> Done {
    let (text, by) = (input.required()?, world.player_name(input.actor).to_string());
    let own = world.state.reports.iter().filter(|(_, report)| report.by == by).count();
    ensure(
        own < MOST_REPORTS_EACH && world.state.reports.iter().len() < MOST_REPORTS,
        "The staff have yet to read what is waiting. Try again later.",
    )?;
    let (number, room) = (world.state.next_serial(), world.room_of(input.actor));
    world.tell_staff(&format!("{by} has filed a {} report: see 'reports'.", input.verb));
    world.state.reports.insert(number, Report { kind: input.verb.into(), by, room, text: text.into() });
    world.tell(input.actor, "Thank you. The staff will read it.");
    Ok(())
}

fn quit(world: &mut World, input: &Input) -> Done {
    let id: Id = input.actor;
    ensure(input.origin == Origin::Typed, "")?;
    ensure(world.body(id).mind.opponent.is_none(), "Not in the middle of a fight! You could flee.")?;
    world.tell(id, "Goodbye.");
    world.disconnect(id, Farewell::Quit);
    Ok(())
}
