//! Actions that give commands or show text.

use super::arguments::{CREATURE, ENTITY};
use super::{Builtin, action};
use crate::World;
use crate::commands::Origin;
use crate::game::act::{Act, push_capitalized, split_mention};
use crate::state::{Id, Owner};
use mudlark_script::markup::{self, MENTION};
use mudlark_script::{Call, Fault, Host, Text, Value};
use serde_json::Value as Json;

pub const MESSAGE_TYPES: &[&str] = &["room", "char", "vict", "notvict", "zone"];
const COMMAND_STEPS: usize = 40;
const LONGEST_LINE: usize = 4096;

#[rustfmt::skip]
pub static BUILTINS: &[Builtin] = &[
    action("do text", "The owner, a mob, gives a command for each line. An entity in the text picks exactly that target. `>name text` is `sayto`.",
        "do \"bow $actor\"", |world, call| command(world, call, world.current_mob(), 0)).reserved(),
    action("silently text", "Like `do`, but nobody is shown the command's output.", "silently 'unlock east'", |world, call| {
        world.silent = true;
        let result = command(world, call, world.current_mob(), 0);
        world.silent = false;
        result
    }).reserved(),
    action("force creature text", "Another creature gives a command: never a staff command, nor one that touches the account.",
        "force $actor sit", |world, call| command(world, call, world.optional(call, 0, CREATURE)?, 1)).reserved(),
    action("echo to text", "Shows text to a creature, to a room, or to the owner's `room` or `zone`. An entity's name that opens a line is capitalised.",
        "echo room \"$actor trips over a rope.\"", echo).reserved(),
    action("emit type text [actor] [victim]", "Shows text to `room`, `char`, `vict`, `notvict` or `zone`, with codes filled in for each viewer: `$n $N` (names), `$e $m $s $E $M $S` (pronouns), `$%` (s), `$^` (es), `$(are|is)` and `$$`. The actor is the owner unless one is given.",
        "emit room '$n tip$% $s hat to $N.' $self $actor", emit).reserved(),
    action("ldesc text", "Sets this mob's or object's line in the room. Empty text brings the usual one back.",
        "ldesc 'The ferryman dozes against his pole.'", ldesc).reserved(),
    action("gmcp player package value", "Sends a GMCP message to a player whose client takes them. Lists become arrays, records objects, and entities their names.",
        "gmcp $actor Quest.Step [record quest ferry step 2]", gmcp),
];

/// Reading a text costs the same whether or not anyone is there to be shown it.
fn paid_text(world: &World, call: &Call, index: usize) -> Result<Text, Fault> {
    let text = call.text(index, world)?;
    call.spend(text.as_str().len() / 8).map(|()| text)
}

fn command(world: &mut World, call: &Call, who: Option<Id>, index: usize) -> Result<bool, Fault> {
    let text = paid_text(world, call, index)?;
    let (Some(who), text) = (who, text.to_marked()) else { return Ok(false) };
    let mut gave_one = false;
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        call.spend(COMMAND_STEPS + line.len() / 4)?;
        world.check_output(line.len())?;
        gave_one = true;
        world.note_action(true);
        world.obey(who, line, Origin::Compelled);
        world.may_go_on(call)?;
    }
    Ok(gave_one)
}

fn echo(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let here = world.current_owner().map(|owner| world.room_around(owner));
    let readers = match call.arg(0) {
        Value::Text(_) if world.word_argument(call, 0, &["room", "zone"])? == "zone" => {
            here.map(|room| world.players_in_area_of(room))
        }
        Value::Text(_) => here.map(|room| world.room(room).players.clone()),
        _ => match world.entity_or_room(call, 0)? {
            Some(Owner::Creature(id)) => Some(vec![id]),
            Some(Owner::Room(room)) => Some(world.room(room).players.clone()),
            Some(Owner::Object(_)) => return Err(call.mismatch(0, "a creature, a room, `room` or `zone`")),
            None => None,
        },
    };
    let text = paid_text(world, call, 1)?;
    let (Some(readers), text) = (readers, text.to_marked()) else { return Ok(false) };
    world.check_output(text.len())?;

    let mut shown = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let (styles, rest) = line.split_at(line.find(|c| c == MENTION || !markup::is_marker(c)).unwrap_or(0));
        shown.push_str(styles);
        let (name, rest) = split_mention(rest).unwrap_or(("", rest));
        push_capitalized(&mut shown, name);
        shown.push_str(rest);
    }
    world.tell_each(readers, shown.strip_suffix('\n').unwrap_or(&shown));
    Ok(true)
}

fn emit(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let (kind, text) = (world.word_argument(call, 0, MESSAGE_TYPES)?, paid_text(world, call, 1)?);
    let actor = if call.args().len() > 2 { world.optional(call, 2, ENTITY)? } else { world.current_owner() };
    let (victim, template) = (world.optional(call, 3, ENTITY)?, text.to_marked());
    let Some(actor) = actor else { return Ok(false) };
    // Each code may become a long name.
    world.check_output(template.len() + 50 * template.matches('$').count())?;
    let act = Act { template: &template, actor, victim, text: None, is_speech: false };
    match (kind, actor, victim) {
        ("room", ..) => world.act(act),
        ("notvict", ..) => {
            world.act_in_room(act, |viewer| ![Some(actor), victim].contains(&Some(Owner::Creature(viewer))))
        }
        ("zone", ..) => world.act_to(world.players_in_area_of(world.room_around(actor)), act),
        ("char", Owner::Creature(viewer), _) | ("vict", _, Some(Owner::Creature(viewer))) => {
            world.act_to([viewer], act)
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn ldesc(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let mut line = String::new();
    let text = paid_text(world, call, 0)?;
    let marked = text.to_marked();
    let (name, rest) = split_mention(&marked).unwrap_or(("", &marked));
    push_capitalized(&mut line, name);
    markup::push_without_mentions(&mut line, rest.trim_end());
    if line.len() > LONGEST_LINE {
        return Err(Fault::error(format!("a line in a room may have {LONGEST_LINE} bytes")));
    }
    let line = (!line.is_empty()).then(|| line.into());
    match (world.current_owner(), world.current_mob()) {
        (Some(Owner::Object(id)), _) => world.edit_object(id, |object| object.line = line),
        (_, Some(id)) => world.edit_creature(id, |mob| mob.line = line),
        _ => return Ok(false),
    }
    Ok(true)
}

fn gmcp(world: &mut World, call: &Call) -> Result<bool, Fault> {
    let (player, package) = (world.optional(call, 0, CREATURE)?, call.text(1, world)?);
    let is_name =
        |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if package.len() > 100 || !package.as_str().split('.').all(is_name) {
        return Err(call.mismatch(1, "a package's name, such as `Quest.Step`"));
    }
    let (value, bytes) = call.promoted(2)?;
    call.spend(bytes / 32).and(world.check_output(bytes / 32))?;
    let json = to_json(world, &value)?.to_string();
    world.check_output(json.len())?;
    let player = player.filter(|&player| world.is_player(player));
    world.send_gmcp(player, package.as_str(), &json);
    Ok(player.is_some())
}

fn to_json(world: &World, value: &Value) -> Result<Json, Fault> {
    Ok(match value {
        Value::Null => Json::Null,
        Value::True | Value::False => matches!(value, Value::True).into(),
        Value::Int(number) => (*number).into(),
        Value::Text(text) => text.as_str().into(),
        Value::Entity(entity) => Host::name(world, *entity).map(markup::plain).into(),
        Value::List(list) => list.iter().map(|element| to_json(world, element)).collect::<Result<_, _>>()?,
        Value::Record(record) => Json::Object(
            record
                .iter()
                .map(|(key, value)| Ok((key.as_str().into(), to_json(world, value)?)))
                .collect::<Result<_, Fault>>()?,
        ),
        _ => return Err(Fault::error("a block cannot be sent as GMCP")),
    })
}
