//! One transaction's work and output stay bounded, however full the room.

use crate::harness::Game;
use mudlark_world::{Client, Role};

fn crowded(players: usize) -> Game {
    let mut game = Game::new(&[]);
    for number in 0..players {
        let name: String = format!("{number:04}").bytes().map(|digit| char::from(digit - b'0' + b'a')).collect();
        let player = game.world.create_player(&name, Role::Player).unwrap();
        game.world.reinstate(player, Client::default());
    }
    game
}

#[test]
fn a_crowd_is_listed_in_part_and_hides_no_mob() {
    let mut game = crowded(300);
    game.command("ada", "load mob 11");
    let seen = game.command("ben", "look");
    assert!(seen.contains("A lean cat is here.") && seen.contains("And 201 more."), "{seen}");
    game.command("ben", "config page off");
    let seen = game.command("ben", "who");
    assert!(seen.lines().count() == 202 && seen.contains("302 playing."), "{seen}");
}

#[test]
fn a_command_on_everything_before_a_crowd_stops_short() {
    let mut game = crowded(300);
    game.evaluate(mudlark_world::Owner::Room(1), "each [range 0 3000] { oload 27 $self -1 }");
    let seen = game.command("ben", "sacrifice all.key");
    assert!(seen.ends_with("That is all that you can manage at once.\n"));
    assert!((500..2000).contains(&seen.lines().count()));
}

#[test]
fn owners_after_a_runaway_get_only_so_many_graces() {
    let mut game = Game::new(&[("cat", "after command (nod) { echo $actor mew ; while { true } { } }")]);
    game.evaluate(mudlark_world::Owner::Room(1), "each [range 0 100] { mload 11 }");
    assert_eq!(game.command("ben", "nod").matches("mew").count(), 9);
}
