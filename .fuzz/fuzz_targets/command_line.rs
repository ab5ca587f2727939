//! Any lines, typed in turn by an admin and a player in the starter game's first area: nothing panics.

#![no_main]

use mudlark_script::{Source, markup};
use mudlark_world::content::{Area, Catalog, Rules};
use mudlark_world::{Client, Role, Saved, Settings, World};
use std::sync::{Arc, LazyLock};

static CATALOG: LazyLock<Arc<Catalog>> = LazyLock::new(|| {
    let (area, _) = Area::parse(&Source::new("areas/quay.toml", include_str!("../../areas/quay.toml")));
    Arc::new(Catalog::new(vec![Arc::new(area)]))
});

// The fuzzer's panic hook aborts, so it also sees the panics that the world would catch.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut settings = Settings::default();
    settings.scripts.language.steps = 2000;
    let mut world = World::new(settings, Rules::default(), CATALOG.clone(), Saved::default(), 1);
    world.start();
    let players = [("Ann", Role::Admin), ("Bob", Role::Player)].map(|(name, role)| world.create_player(name, role));
    players.iter().flatten().for_each(|&player| world.enter(player, Client::default()));
    for (line, &player) in String::from_utf8_lossy(bytes).split('\n').zip(players.iter().flatten().cycle()) {
        // The telnet codec lets neither of these through.
        world.command(player, &line.replace(|c: char| c.is_control() || markup::is_marker(c), ""));
        world.begin_pulse();
        while world.work() {}
        world.take_output(&mut Default::default());
    }
});
