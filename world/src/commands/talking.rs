//! Speech, channels and socials.

use super::line::first_word;
use super::targets::without;
use super::{Command, Done, Input, Needs, command, ensure};
use crate::World;
use crate::content::{RoomFlags, Social};
use crate::game::act::Act;
use crate::game::sight::Darkness;
use crate::scripts::{EventKind, Happening};
use crate::state::{Id, Owner, Role};
use mudlark_script::markup::{self, Style};

const CHANNELS: [&str; 4] = ["gossip", "newbie", "shout", "staff"];
const MOST_IGNORED: usize = 200;

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    command("say TEXT", "Speaks to the room. An apostrophe is short for it.", |world, input| {
        let text = speech(world, input, input.arg)?;
        world.act(Act::by(input.actor, "$n say$%, '$t'").with(text).spoken());
        world.send_to_room_channel(input.actor, text);
        Ok(())
    }).also(&["'"]),
    command("sayto WHO TEXT", "Speaks to someone, for the whole room to hear. > is short for it.", |world, input| {
        let (word, text) = first_word(input.arg);
        let (text, listener) = (speech(world, input, text)?, world.find_creature(input.actor, word)?);
        world.act(Act::by(input.actor, "$n say$% to $N, '$t'").to(listener).with(text).spoken());
        world.send_to_room_channel(input.actor, text);
        Ok(())
    }).also(&[">"]),
    command("tell WHO TEXT", "Speaks privately to a player anywhere in the game.", |world, input| {
        let (word, text) = first_word(input.arg);
        speech(world, input, text)?;
        let listener = world.find_online(word).or_else(|refusal| world.find_creature(input.actor, word).map_err(|_| refusal))?;
        tell(world, input, listener, text)
    }).needs(Needs::Nothing),
    command("reply TEXT", "Answers whoever last told you something.", |world, input| {
        let listener = world.sessions.get(&input.actor).and_then(|session| session.reply_to).ok_or("No one has told you anything yet.")?;
        ensure(world.is_present(Owner::Creature(listener)), "They are no longer in the game.")?;
        tell(world, input, listener, input.arg)
    }).also(&["r"]).needs(Needs::Nothing),
    command("emote TEXT", "Shows you doing something: 'emote hums.' A colon is short for it.", |world, input| {
        let text = speech(world, input, input.arg)?;
        let name = crate::game::act::capitalized(world.creature_name(input.actor));
        let gap = if text.starts_with("'s ") || text.starts_with(',') { "" } else { " " };
        world.act_to_others(Act::by(input.actor, "$n$t").with(&[gap, text].concat()).spoken());
        world.tell(input.actor, &[&name, gap, text].concat());
        Ok(())
    }).also(&[":"]),
    command("chat WHO", "Opens a conversation with someone who lives here.", chat).also(&["talk"]),
    command("gossip TEXT", "Speaks to everyone in the game.", broadcast).also(&["gos"]).needs(Needs::Nothing).exact(),
    command("newbie TEXT", "Asks, or answers, a beginner's question. Everyone hears it.", broadcast).needs(Needs::Nothing),
    command("shout TEXT", "Speaks to everyone in this area.", broadcast),
    command("staff TEXT", "Speaks to the builders and admins.", broadcast).only(Role::Builder),
    command("channels [NAME]", "Lists the channels, or turns one off or on.", channels).personal().exact(),
    command("ignore [NAME]", "Stops, or starts again, all speech from a player. Alone, it lists those you ignore.", ignore).personal(),
];

fn speech<'a>(world: &World, input: &Input, text: &'a str) -> Result<&'a str, super::Refusal> {
    ensure(!world.player(input.actor).muted, "You have been muted.")?;
    if text.is_empty() { input.misuse() } else { Ok(text) }
}

fn tell(world: &mut World, input: &Input, listener: Id, text: &str) -> Done {
    let (speaker, text) = (input.actor, speech(world, input, text)?);
    ensure(listener != speaker, "You already knew that.")?;
    ensure(!world.player(listener).ignored.contains(&speaker), "They are not listening to you.")?;
    ensure(
        world.sessions.get(&listener).is_none_or(|session| session.linkless_since.is_none()),
        "They have lost their link. Try later.",
    )?;
    let (from, to) =
        (crate::game::act::capitalized(world.creature_name(speaker)), world.creature_name(listener).to_string());
    world.tell(speaker, &Style::Magenta.paint(format_args!("You tell {to}, '{text}'")));
    world.tell(listener, &Style::Magenta.paint(format_args!("{from} tells you, '{text}'")));
    world.sessions.entry(listener).and_modify(|session| session.reply_to = Some(speaker));
    world.send_to_channel("tell", speaker, text, vec![speaker, listener]);
    Ok(())
}

fn broadcast(world: &mut World, input: &Input) -> Done {
    let (speaker, channel, text) = (input.actor, input.verb, speech(world, input, input.arg)?);
    let is_muffled =
        |id: Id| channel != "staff" && world.room(world.room_of(id)).def.flags.contains(RoomFlags::SOUNDPROOF);
    ensure(!is_muffled(speaker), "The walls swallow your words.")?;
    ensure(
        !world.player(speaker).channels_off.contains(channel),
        format!("You have that channel off: try 'channels {channel}'."),
    )?;
    let mut listeners = match channel {
        "shout" => world.players_in_area_of(world.room_of(speaker)),
        "staff" => world.staff(),
        _ => world.players().collect(),
    };
    world.scripts.charge(2 * world.sessions.len());
    listeners.retain(|&id| {
        !is_muffled(id)
            && !world.player(id).channels_off.contains(channel)
            && !world.player(id).ignored.contains(&speaker)
    });
    let name = crate::game::act::capitalized(world.creature_name(speaker));
    world.tell_each(
        listeners.iter().copied(),
        &format!("{} {name}: {text}", Style::Cyan.paint(format_args!("[{channel}]"))),
    );
    world.send_to_channel(channel, speaker, text, listeners);
    Ok(())
}

fn chat(world: &mut World, input: &Input) -> Done {
    let mob = world.find_creature(input.actor, without(input.required()?, &["to", "with"]))?;
    ensure(!world.is_player(mob) && mob != input.actor, "To talk with a player, use 'say' or 'tell'.")?;
    let (owners, happening) = ([Owner::Creature(mob)], Happening::new(EventKind::Chat).by(input.actor));
    if !world.fire_opening(&owners, &happening).suppressed && world.together(input.actor, mob) {
        let has_answer = world
            .script_of(owners[0])
            .is_some_and(|loaded| loaded.handles(mudlark_script::Phase::After, EventKind::Chat));
        let template =
            if has_answer { "$n chat$% with $N." } else { "$n tr$(y|ies) to chat with $N, who has nothing to say." };
        world.act(Act::by(input.actor, template).to(mob));
        world.fire_after(&owners, &happening);
    }
    Ok(())
}

fn channels(world: &mut World, input: &Input) -> Done {
    let known = &CHANNELS[..if world.role(input.actor) > Role::Player { 4 } else { 3 }];
    if !input.arg.is_empty() {
        let channel =
            known.iter().find(|name| name.starts_with(&input.arg.to_lowercase())).ok_or("There is no such channel.")?;
        world.edit_player(input.actor, |player| {
            _ = player.channels_off.remove(*channel) || player.channels_off.insert(channel.to_string())
        });
    }
    let state = |name: &&str| {
        format!("{name}: {}", if world.player(input.actor).channels_off.contains(*name) { "off" } else { "on" })
    };
    world.tell(input.actor, &known.iter().map(state).collect::<Vec<_>>().join("\n"));
    Ok(())
}

fn ignore(world: &mut World, input: &Input) -> Done {
    if !input.arg.is_empty() {
        let (other, ignored) = (world.find_character(input.arg)?, &world.player(input.actor).ignored);
        ensure(other != input.actor, "If only it were that easy.")?;
        ensure(
            ignored.len() < MOST_IGNORED || ignored.contains(&other),
            format!("You can ignore {MOST_IGNORED} players at most."),
        )?;
        world.edit_player(input.actor, |player| _ = player.ignored.remove(&other) || player.ignored.insert(other));
    }
    let names: Vec<&str> = world.player(input.actor).ignored.iter().map(|&id| world.player_name(id)).collect();
    world.tell(
        input.actor,
        &format!("You are ignoring {}.", if names.is_empty() { "no one".into() } else { names.join(", ") }),
    );
    Ok(())
}

impl World {
    pub(super) fn socialize(&mut self, input: &Input, social: &Social) -> Done {
        ensure(!self.player(input.actor).muted, "You have been muted.")?;
        let phrase = without(input.arg, &["at", "to", "with"]);
        let target = if phrase.is_empty() || social.at.is_empty() {
            input.actor
        } else {
            self.find_creature(input.actor, phrase)?
        };
        self.act(
            Act::by(input.actor, if target == input.actor { &social.alone } else { &social.at }).to(target).spoken(),
        );
        Ok(())
    }

    /// Sends speech as GMCP, for clients that keep it in a window of its own.
    pub(super) fn send_to_channel(&mut self, channel: &str, speaker: Id, text: &str, mut listeners: Vec<Id>) {
        listeners.retain(|&id| self.takes_gmcp(id) && !self.player(id).ignored.contains(&speaker));
        if !listeners.is_empty() && !self.silent {
            #[derive(serde::Serialize)]
            struct Speech<'a> {
                channel: &'a str,
                talker: String,
                text: String,
            }
            let speech =
                Speech { channel, talker: markup::plain(self.creature_name(speaker)), text: markup::plain(text) };
            self.send_gmcp(listeners, "Comm.Channel.Text", &serde_json::to_string(&speech).unwrap_or_default());
        }
    }

    /// It names the speaker, so it goes only to those who can see them.
    fn send_to_room_channel(&mut self, speaker: Id, text: &str) {
        let mut darkness = Darkness::default();
        let sees = |&id: &Id| {
            id == speaker
                || (self.blindfold_of(self.creature(id), self.effects(id), &mut darkness).is_none()
                    && !self.is_invisible_to(id, Owner::Creature(speaker)))
        };
        let players = self.room(self.room_of(speaker)).players.iter().copied();
        let listeners = players.filter(|&id| self.takes_gmcp(id)).filter(sees).collect();
        self.send_to_channel("say", speaker, text, listeners);
    }

    fn takes_gmcp(&self, id: Id) -> bool {
        self.sessions.get(&id).is_some_and(|session| session.client.gmcp)
    }
}
