use super::*;

const SGA: u8 = 3;
const TIMING_MARK: u8 = 6;

#[test]
fn answers_to_our_offers_are_not_acknowledged() {
    assert_eq!(Peer::new().reply_to(&[IAC, WILL, NAWS, IAC, WILL, NAWS, IAC, DONT, GMCP, IAC, DO, EOR]), b"");
}

#[test]
fn a_change_of_mind_is_acknowledged_once() {
    let mut peer = Peer::new();
    peer.send(&[IAC, DO, EOR]);
    assert_eq!(peer.reply_to(&[IAC, DONT, EOR].repeat(2)), [IAC, WONT, EOR]);
    assert_eq!(peer.reply_to(&[IAC, DO, EOR].repeat(2)), [IAC, WILL, EOR]);
}

#[test]
fn binary_is_accepted_and_the_unlisted_is_refused_every_time() {
    let mut peer = Peer::new();
    assert_eq!(peer.reply_to(&[IAC, DO, BINARY, IAC, WILL, BINARY].repeat(2)), [IAC, WILL, BINARY, IAC, DO, BINARY]);
    for option in [ECHO, SGA, TIMING_MARK, NAWS, 255] {
        assert_eq!(peer.reply_to(&[IAC, DO, option].repeat(2)), [IAC, WONT, option].repeat(2));
        assert_eq!(peer.reply_to(&[IAC, DONT, option]), b"");
    }
    assert_eq!(peer.reply_to(&[IAC, WILL, MCCP2]), [IAC, DONT, MCCP2]);
    assert_eq!(peer.reply_to(&[IAC, ARE_YOU_THERE]), b"[Yes]\r\n");
}

#[test]
fn late_answers_do_not_uncover_a_second_password() {
    let mut peer = Peer::new();
    let sent =
        peer.written(|telnet, out| [true, true, false, true].into_iter().for_each(|on| telnet.hide_input(on, out)));
    assert_eq!(sent, [IAC, WILL, ECHO, IAC, WONT, ECHO, IAC, WILL, ECHO]);
    assert_eq!(peer.reply_to(&[IAC, DO, ECHO, IAC, DONT, ECHO, IAC, DO, ECHO]), b"");
    assert_eq!(peer.written(|telnet, out| telnet.hide_input(false, out)), [IAC, WONT, ECHO]);
}

#[test]
fn window_sizes_are_reported_when_they_change() {
    let mut peer = Peer::new();
    let size = [IAC, SB, NAWS, 0, 255, 255, 0, 24, IAC, SE];
    assert_eq!(peer.send(&size.repeat(2)), [Input::ClientChanged]);
    assert_eq!(peer.send(&subnegotiation(NAWS, [0, 9])), []);
    assert_eq!((peer.telnet.width(), peer.telnet.height()), (Some(255), Some(24)));
    peer.send(&subnegotiation(NAWS, [0; 4]));
    assert_eq!((peer.telnet.width(), peer.telnet.height()), (None, None));
}

#[test]
fn terminal_types_are_asked_for_until_a_repeat_or_mtts_or_four_rounds() {
    let rounds = |types: &[&str]| Peer::announcing(types).out.len() / subnegotiation(TTYPE, [1]).len();
    assert_eq!(rounds(&["xterm", "XTERM", "other"]), 2);
    assert_eq!(rounds(&["TINTIN++", "xterm", "MTTS 271"]), 3);
    assert_eq!(rounds(&["a", "b", "c", "d", "e", "f"]), 4);
}

#[test]
fn only_a_plain_terminal_is_asked_for_binary() {
    let mut plain = Peer::announcing(&["xterm", "xterm", "xterm"]);
    assert_eq!(plain.out.windows(3).filter(|&bytes| bytes == [IAC, DO, BINARY]).count(), 1);
    assert!(plain.reply_to(&[IAC, WILL, BINARY]).is_empty());
    assert!(Peer::announcing(&["TINTIN++", "xterm", "MTTS 271"]).out.ends_with(&subnegotiation(TTYPE, [1])));
}

#[test]
fn a_client_gives_its_name_and_announces_a_screen_reader() {
    let mut peer = Peer::announcing(&["Tin\x1b[2JTin++\n", "xterm"]);
    assert_eq!(peer.send(&subnegotiation(TTYPE, "\0MTTS 69")), [Input::ClientChanged]);
    assert!(peer.telnet.screen_reader());
    assert_eq!(peer.telnet.client_name(), Some("TinTin++"));
}

#[test]
fn a_character_set_is_agreed() {
    let mut peer = Peer::new();
    assert_eq!(peer.reply_to(&[IAC, DO, CHARSET]), subnegotiation(CHARSET, "\x01;UTF-8;ISO-8859-1"));
    peer.send(&subnegotiation(CHARSET, "\x03"));
    assert_eq!(peer.shown("é"), "é\r\n");
    peer.send(&subnegotiation(CHARSET, "\x02 iso-8859-1 "));
    assert_eq!(peer.written(|telnet, out| telnet.text("é", out)), b"\xe9\r\n");
    assert_eq!(peer.reply_to(&subnegotiation(CHARSET, "\x01 KOI8-R")), subnegotiation(CHARSET, "\x03"));
    assert_eq!(peer.reply_to(&subnegotiation(CHARSET, "\x01 ASCII UTF-8")), subnegotiation(CHARSET, "\x02UTF-8"));
    assert_eq!(peer.shown("é"), "é\r\n");
}

#[test]
fn mssp_is_wanted_once_and_its_values_cannot_forge_variables() {
    let mut peer = Peer::new();
    assert_eq!(peer.send(&[IAC, DO, MSSP, IAC, DONT, MSSP].repeat(3)), [Input::WantsMssp]);
    let sent = peer.written(|telnet, out| telnet.mssp(&[("NAME", "A\x01B\x02".into()), ("PLAYERS", "3".into())], out));
    assert_eq!(sent, subnegotiation(MSSP, "\x01NAME\x02AB\x01PLAYERS\x023"));
}

#[test]
fn compression_starts_once_and_ends_on_request() {
    let mut peer = Peer::new();
    assert_eq!(peer.send(&[IAC, DO, MCCP2].repeat(2)), [Input::Compress(true)]);
    peer.restart();
    assert!(peer.telnet.compressing());
    assert_eq!(peer.send(&[IAC, DONT, MCCP2].repeat(2)), [Input::Compress(false)]);
    assert!(!peer.telnet.compressing());
}

#[test]
fn gmcp_follows_what_the_client_supports() {
    let wanted = |peer: &Peer| {
        ["Core.Goodbye", "Char.Vitals", "Charm.Cast", "Comm.Channel.Text"].map(|name| peer.telnet.wants_gmcp(name))
    };
    let mut peer = Peer::new();
    assert_eq!(wanted(&peer), [false; 4]);
    assert_eq!(peer.send(&[IAC, DO, GMCP]), [Input::ClientChanged]);
    assert_eq!(wanted(&peer), [true; 4]);
    assert_eq!(peer.send(&subnegotiation(GMCP, r#"core.supports.SET ["CHAR 1"]"#).repeat(2)), [Input::ClientChanged]);
    assert_eq!(wanted(&peer), [true, true, false, false]);
    peer.send(&subnegotiation(GMCP, r#"Core.Supports.Add ["Comm.Channel 1"]"#));
    peer.send(&subnegotiation(GMCP, r#"Core.Supports.Remove ["Char"]"#));
    assert_eq!(peer.send(&subnegotiation(GMCP, "Core.Supports.Set [oops")), []);
    assert_eq!(wanted(&peer), [true, false, false, true]);
}

#[test]
fn gmcp_subscriptions_are_bounded() {
    let mut peer = Peer::new();
    peer.send(&[IAC, DO, GMCP]);
    for index in 0..200 {
        peer.send(&subnegotiation(GMCP, format!(r#"Core.Supports.Add ["M{index} 1"]"#)));
    }
    assert_eq!((0..200).filter(|index| peer.telnet.wants_gmcp(&format!("M{index}.X"))).count(), 64);
}

#[test]
fn gmcp_is_answered_and_written_without_markup() {
    let mut peer = Peer::new();
    let json = format!("\"{}\"", markup::Style::Red.paint("é"));
    assert_eq!(peer.written(|telnet, out| telnet.gmcp("A.B", &json, out)), b"");
    peer.send(&[IAC, DO, GMCP]);
    assert_eq!(peer.written(|telnet, out| telnet.gmcp("A.B", &json, out)), subnegotiation(GMCP, "A.B \"é\""));
    assert_eq!(peer.reply_to(&subnegotiation(GMCP, "Core.Ping 120")), subnegotiation(GMCP, "Core.Ping"));
    peer.send(&subnegotiation(GMCP, r#"Core.Hello {"client": "Mudlet", "version": "4"}"#));
    peer.send(&subnegotiation(GMCP, "Core.Hello {oops"));
    assert_eq!(peer.telnet.client_name(), Some("Mudlet"));
}

#[test]
fn a_client_may_take_back_its_size_and_its_modules() {
    let mut peer = Peer::new();
    peer.send(&[IAC, DO, GMCP, IAC, WILL, NAWS]);
    peer.send(&subnegotiation(NAWS, [0, 40, 0, 20]));
    assert_eq!(peer.send(&[IAC, WONT, NAWS]), [Input::ClientChanged]);
    peer.send(&subnegotiation(GMCP, r#"Core.Supports.Remove ["Room"]"#));
    let wanted = ["Room.Info", "Char.Vitals"].map(|name| peer.telnet.wants_gmcp(name));
    assert_eq!((peer.telnet.width(), wanted), (None, [false, true]));
}
