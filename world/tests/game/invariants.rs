//! What must hold between any two transactions.

use crate::harness::{Game, json};
use mudlark_script::{Entity, Source, markup};
use mudlark_world::{Key, Owner, World};
use serde_json::Value as Json;
use std::collections::{BTreeMap, BTreeSet};

/// Gives a line for each place: its holder, then what is there.
const SURVEY: &str = r#"
def survey { <how holder things>
  let lines ("$how\t$holder\t[join $things "\t"]")
  each $things { <thing> set lines [append $lines [below $thing]] }
  join $lines "\n"
}
def below { <thing>
  if [isobj $thing] { return [survey inside $thing [contents $thing]] }
  let worn ()
  each ([equipment $thing] [implants $thing] [tattoos $thing]) { <layer> each $layer { <x> set worn [append $worn $x] } }
  "[survey carried $thing [inventory $thing]]\n[survey worn $thing $worn]"
}
join [map [map (ROOMS) &room] { <at> "[survey floor $at [objects $at]]\n[survey room $at [creatures $at]]" }] "\n"
"#;

/// For each mob, player or object: how it is held, and by what number.
type Places = BTreeMap<i64, (String, i64)>;

/// The changes add up to the rows, the rows load, and scripts find everything exactly where its row says.
pub fn check(game: &mut Game) {
    game.save_all();
    let rows = |world: &World| -> BTreeMap<Key, String> {
        world.rows().into_iter().map(|row| (row.key, row.state.unwrap())).collect()
    };
    let live = rows(&game.world);
    let differences: Vec<_> =
        live.keys().chain(game.database.keys()).filter(|key| live.get(key) != game.database.get(key)).collect();
    assert!(differences.is_empty(), "the changes do not add up to the rows: {differences:?}");
    assert!(
        rows(&game.folder.open_with(game.world.catalog().clone(), &game.database)) == live,
        "loading gives another world"
    );
    assert_eq!(surveyed(game), present(game));
}

/// In purses and in piles, set aside or not.
pub fn gold(game: &Game) -> i64 {
    let amount = |(key, state): (&Key, &String)| match key {
        Key::Creature(_) => json(state)["gold"].as_i64(),
        Key::Object(_) if json(state)["vnum"] == -2 => json(state)["amount"].as_i64(),
        Key::Object(_) => (json(state)["vnum"] == 29).then_some(30),
        _ => None,
    };
    game.database.iter().filter_map(amount).sum()
}

fn surveyed(game: &mut Game) -> Places {
    let rooms: String = game
        .world
        .catalog()
        .areas()
        .iter()
        .flat_map(|area| &area.rooms)
        .map(|room| format!("{} ", room.vnum))
        .collect();
    let text = game.world.evaluate(&Source::new("survey", SURVEY.replace("ROOMS", &rooms)), None, None);
    let mut places = Places::new();
    for line in text.unwrap_or_else(|errors| panic!("{}", errors[0])).lines() {
        let (how, entities) = line.split_once('\t').unwrap();
        let number = |cell| Entity::mentioned_by(cell).unwrap_or_else(|| panic!("{}", markup::plain(line))).number();
        let numbers: Vec<i64> = entities.split_terminator('\t').map(number).collect();
        for &thing in &numbers[1..] {
            assert_eq!(places.insert(thing, (how.into(), numbers[0])), None, "{thing} is in two places");
        }
    }
    places
}

/// The rows' places, without what is set aside. Every row's chain of holders ends in a room.
fn present(game: &Game) -> Places {
    let (catalog, mut places, mut absent) = (game.world.catalog(), Places::new(), BTreeSet::new());
    for (key, state) in &game.database {
        let (id, row) = match key {
            Key::Creature(id) | Key::Object(id) => (*id, json(state)),
            Key::Slot(Owner::Creature(id), _) => {
                assert!(game.database.contains_key(&Key::Creature(*id)), "{key:?} outlived its owner");
                continue;
            }
            Key::Slot(Owner::Object(id), _) => {
                assert!(game.database.contains_key(&Key::Object(*id)), "{key:?} outlived its owner");
                continue;
            }
            _ => continue,
        };
        let vnum = row["vnum"].as_i64().map(|vnum| vnum as i32);
        let (exists, (how, holder)): (bool, (&str, &Json)) = match (key, vnum) {
            (Key::Object(_), _) => {
                let (how, holder) = row["place"].as_object().unwrap().iter().next().unwrap();
                (catalog.object(vnum.unwrap()).is_some(), (how, holder.get(0).unwrap_or(holder)))
            }
            (_, Some(vnum)) => (catalog.mob(vnum).is_some(), ("room", &row["condition"]["room"])),
            (_, None) => (game.world.players().any(|player| player == id), ("room", &row["condition"]["room"])),
        };
        places.insert(id.0, (how.into(), holder.as_i64().unwrap()));
        absent.extend((!exists).then_some(id.0));
    }
    let is_present = |mut id: i64| {
        let mut all_exist = true;
        for _ in 0..100 {
            let (how, holder) = places.get(&id).unwrap_or_else(|| panic!("{id} holds something, but has no row"));
            all_exist &= !absent.contains(&id);
            if how == "room" || how == "floor" {
                return all_exist && catalog.room(*holder as i32).is_some();
            }
            id = *holder;
        }
        panic!("{id} is inside itself");
    };
    places.iter().filter(|&(&id, _)| is_present(id)).map(|(&id, place)| (id, place.clone())).collect()
}
