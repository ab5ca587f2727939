use bytes::BytesMut;
use futures_util::TryStreamExt;
use tokio_util::codec::{BytesCodec, Framed};

use super::*;

#[test]
fn places_are_counted_by_address_and_in_all_and_given_back() {
    let admission = Admission::new(1, 3);
    let admit = |address| admission.admit(ip(address), Via::Tls, false);
    let first = admit("192.0.2.1").unwrap();
    let _second = admit("2001:db8::1").unwrap();
    assert!(admit("192.0.2.1").is_none());
    assert!(admit("2001:db8::2").is_none());
    let _third = admit("2001:db8:0:1::1").unwrap();
    assert!(admit("192.0.2.2").is_none());
    drop(first);
    assert!(admit("192.0.2.1").is_some());
}

#[test]
fn a_browser_can_load_its_page_and_a_proxy_meets_only_the_overall_limit() {
    let places = |per_address, is_proxy| {
        let admission = Admission::new(per_address, 50);
        std::iter::from_fn(|| admission.admit(ip("192.0.2.1"), Via::Web, is_proxy)).collect::<Vec<_>>().len()
    };
    assert_eq!([places(1, false), places(20, false), places(20, true), places(0, false)], [8, 20, 50, 50]);
}

#[tokio::test]
async fn idle_connections_fill_the_limit_until_they_leave() {
    let gateway = Running::start(None, |settings| settings.max_connections = 2);
    let idle = [gateway.connect().await, gateway.connect().await];
    assert_eq!(gateway.http("GET /").await, "");
    drop(idle);
    while !gateway.http("GET /").await.starts_with("HTTP/1.1 200") {}
}

#[tokio::test]
async fn an_unfinished_request_is_closed() {
    let gateway = Running::start(None, |settings| settings.handshake_timeout = Duration::from_millis(20));
    let mut socket = gateway.connect().await;
    socket.write_all(b"GET / HTTP/1.1\r\nHost: ").await.ok();
    assert_eq!(read_until_closed(socket).await, b"");
}

#[tokio::test]
async fn a_peer_that_never_reads_holds_the_game_back_and_is_dropped() {
    let (_peer, socket) = tokio::io::duplex(16);
    let (mut stream, game) = tokio::io::duplex(relay::BUFFER_BYTES);
    let chunks = Framed::new(socket, BytesCodec::new()).map_ok(BytesMut::freeze);
    tokio::spawn(relay::carry(chunks, game, Duration::from_millis(20), || Some(())));
    let error = stream.write_all(&[b'x'; 3 * relay::BUFFER_BYTES]).await.unwrap_err();
    assert_eq!(error.kind(), std::io::ErrorKind::BrokenPipe);
}
