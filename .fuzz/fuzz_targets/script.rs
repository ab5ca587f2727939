//! Any bytes as a script: compiling, reporting, formatting and running them never panics.

#![no_main]

use mudlark_script::{Options, Source, compile, decode, format};
use mudlark_world::content::{Catalog, Rules};
use mudlark_world::{Saved, Settings, World, dialect};
use std::cell::RefCell;
use std::sync::Arc;

thread_local! {
    static WORLD: RefCell<World> = RefCell::new({
        let mut settings = Settings::default();
        settings.scripts.language.steps = 2000;
        World::new(settings, Rules::default(), Arc::new(Catalog::new(Vec::new())), Saved::default(), 1)
    });
}

// The fuzzer's panic hook aborts, so it also sees the panics that the world would catch.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    let source = Source::new("fuzz.mud", text);
    let compiled = compile(&source, dialect(), &Default::default(), &Options::default());
    compiled.diagnostics.iter().take(3).for_each(|diagnostic| assert!(!diagnostic.render(false).is_empty()));
    if let Ok(formatted) = format(&source) {
        assert_eq!(format(&Source::new("fuzz.mud", formatted.clone())).ok(), Some(formatted));
    }
    WORLD.with_borrow_mut(|world| {
        let problems = world.evaluate(&source, None, None).err().unwrap_or_default();
        problems.iter().take(1).for_each(|problem| assert!(!problem.render(false).is_empty()));
        world.take_output(&mut Default::default());
    });
});
