use futures_util::{SinkExt, StreamExt};
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{Error, Message};

use super::*;

async fn open(gateway: &Running, headers: &[(&'static str, &str)]) -> Result<WebSocketStream<TcpStream>, Box<Error>> {
    let mut request = format!("ws://{}/ws", gateway.address).into_client_request().unwrap();
    for (name, value) in headers {
        request.headers_mut().insert(*name, value.parse().unwrap());
    }
    Ok(tokio_tungstenite::client_async(request, gateway.connect().await).await?.0)
}

#[tokio::test]
async fn the_page_names_the_game_as_text_under_a_strict_policy() {
    let page = Running::start(None, |_| {}).http("GET /?from=a-link").await;
    assert!(page.contains("<title>Rats &amp; &lt;Ropes&gt;</title>"), "{page}");
    assert!(page.contains("content-security-policy: default-src 'none';"));
    assert!(!page.contains("=\"/") && !page.contains("://"), "a URL is not relative");
}

#[tokio::test]
async fn every_file_of_the_client_is_served_and_nothing_else() {
    let gateway = Running::start(None, |_| {});
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/server/gateway/client")).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        assert!(gateway.http(&format!("GET /{name}")).await.starts_with("HTTP/1.1 200"), "{name}");
    }
    for (request, status) in [("GET /../mod.rs", 404), ("POST /", 405), ("GET /ws", 400), ("HEAD /", 200)] {
        assert!(gateway.http(request).await.starts_with(&format!("HTTP/1.1 {status}")), "{request}");
    }
}

#[tokio::test]
async fn bytes_go_both_ways_and_the_last_words_arrive_before_the_close() {
    let mut gateway = Running::start(None, |_| {});
    let mut socket = open(&gateway, &[("origin", &format!("http://{}", gateway.address))]).await.unwrap();
    let mut guest = gateway.guest().await;
    assert_eq!((guest.via, guest.address), (Via::Web, ip("127.0.0.1")));
    socket.send(Message::Ping("not input".into())).await.unwrap();
    socket.send(Message::binary(&b"\xff\xfd"[..])).await.unwrap();
    assert_eq!(guest.stream.read_u16().await.unwrap(), 0xFFFD);

    tokio::spawn(async move { guest.stream.write_all(&[0xFF; 50_000]).await });
    let mut received = Vec::new();
    loop {
        match socket.next().await.unwrap().unwrap() {
            Message::Binary(bytes) => received.extend(bytes),
            Message::Close(_) => break,
            _ => {}
        }
    }
    assert!(received == [0xFF; 50_000]);
}

#[tokio::test]
async fn the_game_hears_of_a_close_and_of_an_oversized_frame() {
    let mut gateway = Running::start(None, |_| {});
    for last in [Message::Close(None), Message::binary(vec![b'x'; 20_000])] {
        let mut socket = open(&gateway, &[]).await.unwrap();
        socket.send(Message::text("look\n")).await.unwrap();
        socket.send(last).await.ok();
        assert_eq!(read_until_closed(gateway.guest().await.stream).await, b"look\n");
    }
}

#[tokio::test]
async fn another_site_is_refused() {
    let gateway = Running::start(None, |_| {});
    let error = open(&gateway, &[("origin", "https://other.example")]).await.unwrap_err();
    assert!(matches!(*error, Error::Http(response) if response.status() == 403));
}

#[tokio::test]
async fn a_guest_has_the_forwarded_address_only_behind_a_trusted_proxy() {
    for (proxy, expected) in [("127.0.0.0/8", "192.0.2.1"), ("10.0.0.0/8", "127.0.0.1")] {
        let mut gateway = Running::start(None, |settings| settings.trusted_proxies = vec![proxy.parse().unwrap()]);
        let _socket = open(&gateway, &[("x-forwarded-for", "192.0.2.1")]).await.unwrap();
        assert_eq!(gateway.guest().await.address, ip(expected));
    }
}

#[tokio::test]
async fn guests_do_not_count_against_the_limits() {
    let mut gateway = Running::start(None, |settings| settings.max_connections = 1);
    let mut playing = Vec::new();
    for _ in 0..3 {
        playing.push((open(&gateway, &[]).await.unwrap(), gateway.guest().await));
    }
    assert!(gateway.http("GET /").await.starts_with("HTTP/1.1 200"));
}
