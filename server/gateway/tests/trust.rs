use axum::http::{HeaderMap, HeaderValue};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn trust() -> Trust {
    Trust::new(&["https://Play.example.org/".into()], vec!["10.0.0.0/8".parse().unwrap()]).unwrap()
}

fn headers(pairs: &[(&'static str, &str)]) -> HeaderMap {
    pairs
        .iter()
        .map(|(name, value)| (name.parse().unwrap(), HeaderValue::from_bytes(value.as_bytes()).unwrap()))
        .collect()
}

#[test]
fn an_origin_must_be_the_host_or_listed() {
    for (origin, host, allowed) in [
        ("http://localhost:4001", "LOCALHOST:4001", true),
        ("http://[::1]:4001", "[::1]:4001", true),
        ("https://mud.example", "mud.example:443", true),
        ("https://play.example.org", "localhost:4001", true),
        ("http://play.example.org", "localhost:4001", false),
        ("http://localhost:4002", "localhost:4001", false),
        ("https://mud.example.other.example", "mud.example", false),
        ("null", "null", false),
    ] {
        assert_eq!(trust().allows_origin(&headers(&[("origin", origin), ("host", host)])), allowed, "{origin} {host}");
    }
}

#[test]
fn a_malformed_origin_in_the_config_is_named() {
    for origin in ["example.org", "*", "https://example.org/play"] {
        assert!(Trust::new(&[origin.into()], Vec::new()).err().unwrap().to_string().contains(origin));
    }
}

#[test]
fn forwarded_addresses_are_believed_only_from_proxies() {
    for (peer, lists, expected) in [
        ("192.0.2.9", &["192.0.2.1"][..], "192.0.2.9"),
        ("10.0.0.1", &[], "10.0.0.1"),
        ("10.0.0.1", &["127.0.0.1, 192.0.2.1, 10.0.0.2"], "192.0.2.1"),
        ("10.0.0.1", &["127.0.0.1", "[2001:db8::1]:5000"], "2001:db8::1"),
        ("10.0.0.1", &["::ffff:192.0.2.1"], "192.0.2.1"),
        ("10.0.0.1", &["192.0.2.1, unknown"], "10.0.0.1"),
    ] {
        let pairs: Vec<_> = lists.iter().map(|list| ("x-forwarded-for", *list)).collect();
        assert_eq!(trust().player_address(ip(peer), &headers(&pairs)), ip(expected), "{lists:?}");
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(6455), failure_persistence: None, ..Config::default() })]

    #[test]
    fn nothing_that_a_player_sends_hides_the_address_that_the_proxy_adds(forged in "([ -~é]|10\\.0\\.0\\.3|,){0,12}") {
        let forwarded = headers(&[("x-forwarded-for", &format!("{forged}, 192.0.2.1"))]);
        prop_assert_eq!(trust().player_address(ip("10.0.0.1"), &forwarded), ip("192.0.2.1"));
    }
}
