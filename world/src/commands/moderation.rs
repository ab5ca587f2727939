//! The admins' commands for roles and for troublemakers.

use super::line::first_word;
use super::{Command, Done, Input, command, ensure};
use crate::World;
use crate::game::act::capitalized;
use crate::output::{Farewell, Request};
use crate::state::{Ban, Id, Role};
use ipnet::IpNet;
use std::net::IpAddr;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("grant NAME player | builder | admin", "Gives a character a role.", |world, input| {
        let (name, role) = first_word(input.arg);
        let Some(role) = Role::named(role) else { return input.misuse() };
        let player = another(world, input.actor, name)?;
        world.grant(player, role);
        world.tell(input.actor, &format!("The role of {} is now {}.", world.player_name(player), role.name()));
        Ok(())
    }).only(Role::Admin).exact(),
    command("kick NAME", "Puts a player out of the game. They may come back.", |world, input| {
        let player = another(world, input.actor, input.required()?)?;
        ensure(world.is_player(player), "They are not in the game.")?;
        eject(world, player, "An admin has disconnected you.");
        world.tell(input.actor, &format!("{} has been disconnected.", world.player_name(player)));
        Ok(())
    }).only(Role::Admin).exact(),
    command("mute NAME", "Stops a player from speaking.", mute).only(Role::Admin).exact(),
    command("unmute NAME", "Lets a muted player speak again.", mute).only(Role::Admin).exact(),
    command("ban [NAME | ADDRESS | NETWORK] [REASON]", "Keeps out a character, an address or a network such as 192.0.2.0/24. Alone, it lists the bans. Admins can log in from a banned address.",
        ban).only(Role::Admin).exact(),
    command("unban NAME | ADDRESS | NETWORK", "Lifts a ban.", unban).only(Role::Admin).exact(),
    command("resetpassword NAME", "Gives a character a new, random password, and shows it to you.", |world, input| {
        let player = world.find_character(input.required()?)?;
        world.output.requests.push(Request::ResetPassword { by: input.actor, player });
        Ok(())
    }).only(Role::Admin).exact(),
];

fn another(world: &World, actor: Id, name: &str) -> Result<Id, super::Refusal> {
    let player = world.find_character(name)?;
    ensure(player != actor, "You cannot do that to yourself.").map(|()| player)
}

fn eject(world: &mut World, player: Id, notice: &str) {
    world.tell(player, notice);
    world.disconnect(player, Farewell::Kicked);
}

fn mute(world: &mut World, input: &Input) -> Done {
    let (player, muted) = (another(world, input.actor, input.required()?)?, input.verb == "mute");
    world.edit_player(player, |player| player.muted = muted);
    world.tell(player, if muted { "An admin has muted you." } else { "You may speak again." });
    world.tell(
        input.actor,
        &format!("{} is {} muted.", world.player_name(player), if muted { "now" } else { "no longer" }),
    );
    Ok(())
}

fn network(word: &str) -> Option<String> {
    let single = || word.parse::<IpAddr>().ok().map(|address| IpNet::from(address.to_canonical()));
    word.parse::<IpNet>().ok().or_else(single).map(|network| network.trunc().to_string())
}

fn ban(world: &mut World, input: &Input) -> Done {
    let (word, reason) = first_word(input.arg);
    if word.is_empty() {
        let names = world
            .links
            .names
            .values()
            .filter(|&&id| world.player(id).banned)
            .map(|&id| format!("{} {}", world.player_name(id), world.player(id).ban_reason));
        let mut lines: Vec<String> = names
            .chain(world.state.bans.iter().map(|(network, ban)| format!("{network}, by {} {}", ban.by, ban.reason)))
            .collect();
        lines.sort();
        world.page(input.actor, &if lines.is_empty() { "No one is banned.".into() } else { lines.join("\n") });
        return Ok(());
    } else if let Some(network) = network(word) {
        world.state.bans.insert(network, Ban { by: world.player_name(input.actor).into(), reason: reason.into() });
        world.output.requests.push(Request::BansChanged);
    } else {
        let player = another(world, input.actor, word)?;
        world.edit_player(player, |player| (player.banned, player.ban_reason) = (true, reason.into()));
        eject(world, player, "You have been banned from this game.");
    }
    world.tell(input.actor, &format!("{} is now banned.", capitalized(word)));
    Ok(())
}

fn unban(world: &mut World, input: &Input) -> Done {
    let word = input.required()?;
    if let Some(network) = network(word) {
        ensure(world.state.bans.get(&network).is_some(), "There is no such ban. 'ban' lists them.")?;
        world.state.bans.remove(&network);
    } else {
        let player = world.find_character(word)?;
        ensure(world.player(player).banned, "They are not banned.")?;
        world.edit_player(player, |player| (player.banned, player.ban_reason) = (false, String::new()));
    }
    world.tell(input.actor, &format!("{} is no longer banned.", capitalized(word)));
    Ok(())
}
