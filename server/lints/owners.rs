//! Scripts that have no owner, and handlers that none of their owners can set off.

use super::MOST_WARNINGS;
use mudlark_script::{Diagnostic, Handler, Program, Span};
use mudlark_world::Vnum;
use mudlark_world::content::{Catalog, ObjectDef, ObjectKind, Slot};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// By the script's path under `scripts/`.
pub struct Owners(FxHashMap<Arc<str>, Vec<Owner>>);

enum Owner {
    Room(Vnum),
    Mob(Vnum),
    Object(Arc<ObjectDef>),
}

impl Owners {
    pub fn new(catalog: &Catalog) -> Owners {
        let mut owners = FxHashMap::<_, Vec<_>>::default();
        for area in catalog.areas() {
            let rooms = area.rooms.iter().filter_map(|room| Some((room.script.clone()?, Owner::Room(room.vnum))));
            let mobs = area.mobs.iter().filter_map(|mob| Some((mob.script.clone()?, Owner::Mob(mob.vnum))));
            let objects = area.objects.iter().filter_map(|def| Some((def.script.clone()?, Owner::Object(def.clone()))));
            rooms.chain(mobs).chain(objects).for_each(|(script, owner)| owners.entry(script).or_default().push(owner));
        }
        Owners(owners)
    }

    pub fn check(&self, name: &str, program: &Program) -> Vec<Diagnostic> {
        let event_of = |handler: &Handler| mudlark_world::dialect().events()[handler.event].name;
        let Some(owners) = self.0.get(name) else {
            let idle = program.handlers().iter().find(|handler| event_of(handler) != "init");
            if idle.is_none() && !program.handlers().is_empty() {
                return Vec::new();
            }
            let span = idle.map_or(Span::default(), |handler| handler.span);
            let mut warning = Diagnostic::warning(program.source(), span, "no room, mob or object uses this script");
            warning.code("W012").help(format!("give one of them `script = \"{name}\"`, in its area's file"));
            return vec![warning];
        };
        let check = |handler: &Handler| {
            let event = event_of(handler);
            let wanted = owners.iter().map(|owner| owner.falls_short_of(event)).reduce(Option::and)??;
            let whose = match &owners[..] {
                [only] => format!("this script's owner is {only}"),
                [first, rest @ ..] => format!("this script's owners are {first} and {} more", rest.len()),
                [] => return None,
            };
            let message = format!("only {wanted} gets `{event}`, so this handler never runs");
            let mut warning = Diagnostic::warning(program.source(), handler.span, message);
            warning.code("W013").help(match event {
                "fight" | "combat" => whose,
                "getfrom" => format!("{whose}: to hear the verb nearby, write `command (get)`"),
                verb => format!("{whose}: to hear the verb nearby, write `command ({verb})`"),
            });
            Some(warning)
        };
        program.handlers().iter().filter_map(check).take(MOST_WARNINGS).collect()
    }
}

impl Owner {
    /// Who gets the event, if this owner does not.
    fn falls_short_of(&self, event: &str) -> Option<&'static str> {
        use ObjectKind::{Drink, Food, Fountain, Potion};
        let object = if let Owner::Object(def) = self { Some(def) } else { None };
        let (kind, slots) = (object.map(|def| def.kind), object.map_or(&[][..], |def| &def.wear));
        let (gets_it, wanted) = match event {
            "give" | "chat" | "fight" | "combat" => (matches!(self, Owner::Mob(_)), "a mob"),
            "get" | "drop" | "put" | "getfrom" | "sacrifice" => (object.is_some(), "an object"),
            "wear" => (slots.iter().any(|&slot| slot != Slot::Wield), "an object that can be worn or held"),
            "wield" => (slots.contains(&Slot::Wield), "an object that can be wielded"),
            "remove" => (!slots.is_empty(), "an object that can be worn, held or wielded"),
            "eat" => (kind == Some(Food), "food"),
            "drink" => (matches!(kind, Some(Drink | Fountain | Potion)), "a drink, a fountain or a potion"),
            _ => return None,
        };
        (!gets_it).then_some(wanted)
    }
}

impl std::fmt::Display for Owner {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Owner::Room(vnum) => write!(f, "room {vnum}"),
            Owner::Mob(vnum) => write!(f, "mob {vnum}"),
            Owner::Object(def) => write!(f, "object {}", def.vnum),
        }
    }
}
