//! The commands that change area files. The game has no files, so it passes each one on to the server.

use super::line::first_word;
use super::{Command, Done, Input, command};
use crate::World;
use crate::content::Vnum;
use crate::output::Request;
use crate::state::{Owner, Role};

const fn editing(usage: &'static str, help: &'static str, run: fn(&mut World, &Input) -> Done) -> Command {
    command(usage, help, run).only(Role::Builder).exact()
}

#[rustfmt::skip]
pub static COMMANDS: &[Command] = &[
    editing("dig DIRECTION [VNUM | NAME]", "Makes an exit, and the way back. It leads to the room with that vnum, or else to a new room in this area.",
        |world, input| pass_on(world, input, input.required()?)),
    editing("redit [VNUM] [CHANGE]", "Shows or changes this room, or another, in its area file. A CHANGE is one of:\n  KEY VALUE: sets a key, as in 'redit name The Long Jetty' or 'redit mobs.1.count 3'\n  add KEY VALUE: adds to a list or a text, as in 'redit add mobs 10' or 'redit add extras sign board: Keep out.'\n  remove KEY [VALUE]: takes out a key, or entries of a list\n  new NAME: makes one in this area, with that VNUM or a free one\n  delete: deletes it\nThe keys are those of an area file; a wrong one lists them. 'redit script PATH' attaches a script, and makes its file if it is new.",
        |world, input| pass_on(world, input, input.arg)),
    editing("xedit DIRECTION [CHANGE]", "Shows or changes an exit of this room, as in 'xedit north door gate' or 'xedit north locked true'. The door's keys and 'delete' apply to both sides; 'to', 'hidden' and 'description' to this one. See 'help redit' for CHANGE.",
        |world, input| pass_on(world, input, input.required()?)),
    editing("medit VNUM | MOB [CHANGE]", "Shows or changes a kind of mob, as in 'medit porter level 5'. 'medit new NAME' makes one. See 'help redit' for CHANGE.",
        edit_prototype),
    editing("oedit VNUM | OBJECT [CHANGE]", "Shows or changes a kind of object, as in 'oedit lamp kind light'. 'oedit new NAME' makes one. See 'help redit' for CHANGE.",
        edit_prototype),
    editing("aedit [CHANGE | new FILE [NAME]]", "Shows or changes this area's name, credits and resets. 'aedit new marsh The Marsh' starts areas/marsh.toml with one room.",
        |world, input| pass_on(world, input, input.arg)),
    editing("undo", "Takes back your last edit of the area files, unless a file has changed since.", |world, input| pass_on(world, input, input.arg)),
];

fn pass_on(world: &mut World, input: &Input, arg: &str) -> Done {
    let (room, line) = (world.room_of(input.actor), format!("{} {arg}", input.verb));
    world.output.requests.push(Request::Edit { by: input.actor, room, line });
    Ok(())
}

/// Puts a vnum in the place of the name of something at hand.
fn edit_prototype(world: &mut World, input: &Input) -> Done {
    let (actor, (target, change)) = (input.actor, first_word(input.required()?));
    if target.eq_ignore_ascii_case("new") || target.parse::<Vnum>().is_ok() {
        return pass_on(world, input, input.arg);
    }
    let kind = if input.verb == "medit" { "mob" } else { "object" };
    let vnum_of = |owner: Owner| match owner {
        Owner::Creature(id) if kind == "mob" => world.creature(id).vnum,
        Owner::Object(id) if kind == "object" => Some(world.object(id).vnum),
        _ => None,
    };
    let objects = world.within_reach(actor).into_iter().flatten().map(|&id| Owner::Object(id));
    let at_hand = world.company(actor).chain(objects).filter(|&owner| vnum_of(owner).is_some());
    let found = world.pick(actor, target, at_hand).first().copied().and_then(vnum_of);
    let vnum = found.ok_or(format!("There is no such {kind} here. Give its vnum: 'areas here' lists them."))?;
    pass_on(world, input, &format!("{vnum} {change}"))
}
