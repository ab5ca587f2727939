//! What an event costs, and the worst that one line can do. `cargo bench -p mudlark-world`
//!
//! The cost of a handler that fails its first guard is its time under `say/` less that of `say/no handler`.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/game/harness.rs"]
mod harness;

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use harness::Game;
use mudlark_world::{Client, Output, Owner, Role};

/// A yard with a scripted mob and this many players besides Ada and Ben.
fn yard(scripts: &[(&str, &str)], players: usize) -> Game {
    let mut game = Game::new(scripts);
    for number in 0..players {
        let name: String = format!("{number:05}").bytes().map(|digit| char::from(digit - b'0' + b'a')).collect();
        let player = game.world.create_player(&name, Role::Player).expect("the name is new");
        game.world.reinstate(player, Client::default());
    }
    game.collect();
    game
}

fn say(criterion: &mut Criterion) {
    let handlers = [
        ("no handler", "", false),
        ("a filter that does not match", "after command (bow) { do bow }", false),
        ("a failing guard on the actor", "after command (say) { require [ismob $actor] ; do bow }", false),
        ("a failing guard on the words", "after command (say) { require [keyword $args flour] ; do bow }", false),
        ("the same with ten prompts", "after command (say) { require [keyword $args flour] ; do bow }", true),
    ];
    let mut group = criterion.benchmark_group("say");
    for (name, script, prompts) in handlers {
        let (mut game, mut output, mut text) = (yard(&[("miller", script)], 8), Output::default(), String::new());
        let ben = game.player("ben");
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                game.world.command(ben, "say good morning all");
                game.world.take_output(&mut output);
                text.clear();
                if prompts {
                    output.messages().for_each(|(player, _)| game.world.write_prompt(player, &mut text));
                }
            });
        });
    }
}

/// 10,000 players, 2,000 mobs and 4,000 things in one room.
fn worst(criterion: &mut Criterion) {
    let lines = [
        ("a look", "", "look"),
        ("every thing in turn", "", "sacrifice all"),
        ("mobs that answer each other", "after command (say) { do \"say mew\" }", "say puss"),
        ("mobs that each run away", "after command (nod) { while { true } { silently 'get all\\ndrop all' } }", "nod"),
    ];
    let mut group = criterion.benchmark_group("worst");
    group.sample_size(10);
    for (name, script, line) in lines {
        let crowded = || {
            let mut game = yard(&[("cat", script)], 10_000);
            game.evaluate(
                Owner::Room(1),
                "each [range 0 2000] { mload 11 $self -1 ; oload 27 $self -1 ; oload 27 $self -1 }",
            );
            (game.player("ben"), game)
        };
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(crowded, |(ben, game)| game.world.command(*ben, line), BatchSize::PerIteration);
        });
    }
}

criterion_group!(benches, say, worst);
criterion_main!(benches);
