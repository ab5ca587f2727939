//! Looking behind the scenes from outside, as a game's own tests do.

use crate::World;
use crate::content::Reference;
use crate::state::Owner;

impl World {
    /// A room, or the copy of a mob or an object that has been in the game longest.
    pub fn oldest(&self, reference: &Reference) -> Option<Owner> {
        match reference {
            Reference::Room(vnum) => Some(Owner::Room(*vnum)).filter(|&room| self.is_present(room)),
            Reference::Mob(vnum) => self.links.mob_copies.get(vnum)?.iter().copied().min().map(Owner::Creature),
            Reference::Object(vnum) => self.links.object_copies.get(vnum)?.iter().copied().min().map(Owner::Object),
            _ => None,
        }
    }

    pub fn slot_names(&self, owner: Owner) -> Vec<&str> {
        self.state.slots.entries(&owner).map(|(name, _)| name).collect()
    }

    /// Only players have any.
    pub fn tag_names(&self, owner: Owner) -> Vec<&str> {
        let Owner::Creature(id) = owner else { return Vec::new() };
        self.state.tags.entries(&id).map(|(name, _)| name).collect()
    }
}
