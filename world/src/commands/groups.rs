//! Following, and groups that share experience.

use super::{Command, Done, Input, Needs, command, ensure};
use crate::World;
use crate::game::act::Act;
use crate::state::{Id, Owner};
use mudlark_script::markup::Style;

const LARGEST_GROUP: usize = 20;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("follow [WHO]", "Walks you wherever someone walks. Alone, it stops.", follow).also(&["unfollow"]),
    command("group [WHO]", "Takes a follower into your group. Alone, it lists the group. See 'help groups'.", group),
    command("ungroup WHO", "Puts someone out of your group, and stops them following you.", |world, input| {
        let member = world.find_creature(input.actor, input.required()?).or_else(|_| world.find_online(input.arg))?;
        ensure(world.body(member).mind.leader == Some(input.actor), "They are not following you.")?;
        world.stop_following(member);
        Ok(())
    }),
    command("gtell TEXT", "Speaks to your group, wherever they are.", |world, input| {
        let (text, members) = (input.required()?, world.group_of(input.actor));
        ensure(members.len() > 1, "You are not in a group.").and(ensure(!world.player(input.actor).muted, "You have been muted."))?;
        let line = format!("{} {}: {text}", Style::Cyan.paint("[group]"), world.creature_name(input.actor));
        world.tell_each(members.iter().copied().filter(|&id| !world.player(id).ignored.contains(&input.actor)).collect::<Vec<_>>(), &line);
        world.send_to_channel("group", input.actor, text, members);
        Ok(())
    }).needs(Needs::Nothing),
];

impl World {
    pub(crate) fn stop_following(&mut self, id: Id) {
        match self.body(id).mind.leader {
            Some(leader) if self.is_present(Owner::Creature(leader)) => {
                self.act_to([id, leader], Act::by(id, "$n stop$% following $N.").to(leader))
            }
            Some(_) => self.tell(id, "You stop following."),
            None => {}
        }
        self.edit_mind(id, |mind| (mind.leader, mind.grouped) = (None, false));
    }
}

fn follow(world: &mut World, input: &Input) -> Done {
    let (actor, current) = (input.actor, world.body(input.actor).mind.leader);
    let leader = if input.arg.is_empty() { actor } else { world.find_creature(actor, input.arg)? };
    ensure(current != Some(leader), "You are already following them.")?;
    ensure(leader != actor || current.is_some(), "You are not following anyone.")?;
    let mut ahead = std::iter::successors(world.body(leader).mind.leader, |&id| world.body(id).mind.leader)
        .take(10_000)
        .inspect(|_| world.scripts.charge(1));
    ensure(leader == actor || !ahead.any(|id| id == actor), "You would only go round in circles.")?;
    world.stop_following(actor);
    if leader != actor {
        world.edit_mind(actor, |mind| mind.leader = Some(leader));
        world.act(Act::by(actor, "$n start$% following $N.").to(leader));
    }
    Ok(())
}

fn group(world: &mut World, input: &Input) -> Done {
    let (actor, members) = (input.actor, world.group_of(input.actor));
    if input.arg.is_empty() {
        ensure(members.len() > 1, "You are not in a group.")?;
        let row = |&id: &Id| {
            vec![
                world.creature_name(id).into(),
                world.level(id).to_string(),
                format!("{}/{}", world.hp(id), world.maxima(id).0),
            ]
        };
        world.tell(
            actor,
            &world.table_for(actor, &["Name", "Level", "Hit points"], &members.iter().map(row).collect::<Vec<_>>()),
        );
        return Ok(());
    }
    let member = world.find_creature(actor, input.arg)?;
    ensure(world.is_player(actor) && members[0] == actor, "Only a group's leader can add to it.")?;
    ensure(world.body(member).mind.leader == Some(actor), "They must follow you first.")?;
    ensure(!members.contains(&member), "They are already in your group.")?;
    ensure(members.len() < LARGEST_GROUP, "Your group is full.")?;
    world.edit_mind(member, |mind| mind.grouped = true);
    world.sessions.entry(actor).and_modify(|session| session.group = [&members[1..], &[member]].concat());
    world.act(Act::by(actor, "$n take$% $N into $s group.").to(member));
    Ok(())
}
