use std::path::PathBuf;

use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::pki_types::CertificateDer;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::{ClientConfig, RootCertStore};

use super::*;

struct Pair {
    certificate: String,
    key: String,
}

impl Pair {
    fn generate() -> Pair {
        let made = rcgen::generate_simple_self_signed(["localhost".into()]).unwrap();
        Pair { certificate: made.cert.pem(), key: made.signing_key.serialize_pem() }
    }

    /// Succeeds only if the gateway presents this pair.
    async fn connect(&self, gateway: &Running) -> std::io::Result<TlsStream<TcpStream>> {
        let mut roots = RootCertStore::empty();
        roots.add(CertificateDer::from_pem_slice(self.certificate.as_bytes()).unwrap()).unwrap();
        let config = ClientConfig::builder_with_provider(super::super::tls::provider())
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_root_certificates(roots)
            .with_no_client_auth();
        TlsConnector::from(Arc::new(config)).connect("localhost".try_into().unwrap(), gateway.connect().await).await
    }
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    fn save(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        std::fs::write(&path, contents).unwrap();
        path
    }

    fn load(&self, certificate: impl AsRef<[u8]>, key: impl AsRef<[u8]>) -> anyhow::Result<Certificate> {
        Certificate::load(&self.save("cert.pem", certificate), &self.save("key.pem", key))
    }
}

#[tokio::test]
async fn a_client_that_has_finished_sending_gets_the_whole_reply_and_a_proper_close() {
    let (folder, pair) = (Folder::new(), Pair::generate());
    let mut gateway = Running::start(folder.load(&pair.certificate, &pair.key).ok(), |_| {});
    let mut client = pair.connect(&gateway).await.unwrap();
    client.write_all(b"look\r\n").await.unwrap();
    client.shutdown().await.unwrap();
    let mut guest = gateway.guest().await;
    assert_eq!((guest.via, guest.address), (Via::Tls, ip("127.0.0.1")));
    assert_eq!(read_until_closed(&mut guest.stream).await, b"look\r\n");

    tokio::spawn(async move { guest.stream.write_all(&[b'x'; 50_000]).await });
    assert_eq!(client.read_to_end(&mut Vec::new()).await.unwrap(), 50_000);
}

#[tokio::test]
async fn last_words_reach_a_client_whose_input_was_never_read() {
    let (folder, pair) = (Folder::new(), Pair::generate());
    let mut gateway = Running::start(folder.load(&pair.certificate, &pair.key).ok(), |_| {});
    let mut client = pair.connect(&gateway).await.unwrap();
    client.write_all(&[b'x'; 30_000]).await.unwrap();
    gateway.guest().await.stream.write_all(b"Goodbye.").await.unwrap();
    let mut heard = String::new();
    client.read_to_string(&mut heard).await.unwrap();
    assert_eq!(heard, "Goodbye.");
}

#[tokio::test]
async fn a_renewal_is_used_once_both_files_are_good() {
    let (folder, old, new) = (Folder::new(), Pair::generate(), Pair::generate());
    let gateway = Running::start(folder.load(&old.certificate, &old.key).ok(), |_| {});
    std::fs::remove_file(folder.0.path().join("cert.pem")).unwrap();
    assert!(old.connect(&gateway).await.is_ok());
    folder.save("cert.pem", &new.certificate);
    assert!(old.connect(&gateway).await.is_ok());
    folder.save("key.pem", &new.key);
    assert!(new.connect(&gateway).await.is_ok());
    assert!(old.connect(&gateway).await.is_err());
}

#[tokio::test]
async fn silence_and_plain_text_are_closed_without_becoming_guests() {
    let (folder, pair) = (Folder::new(), Pair::generate());
    let certificate = folder.load(&pair.certificate, &pair.key).ok();
    let mut gateway = Running::start(certificate, |settings| settings.handshake_timeout = Duration::from_millis(20));
    for greeting in ["", "bob\r\npassword\r\n"] {
        let mut socket = gateway.connect().await;
        socket.write_all(greeting.as_bytes()).await.ok();
        read_until_closed(socket).await;
    }
    assert!(gateway.guests.try_recv().is_err());
}

#[test]
fn files_are_read_however_they_were_saved() {
    let (folder, Pair { certificate, key }) = (Folder::new(), Pair::generate());
    let windows = |text: &str| format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let utf16 = |text: &str| windows(text).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let both = format!("{key}{certificate}");
    assert!(folder.load(windows(&certificate), utf16(&key)).is_ok());
    assert!(folder.load(&both, &both).is_ok());
}

#[test]
fn an_error_names_the_file_and_the_cause() {
    let (folder, pair, other) = (Folder::new(), Pair::generate(), Pair::generate());
    let (certificate, key) = (pair.certificate.as_str(), pair.key.as_str());
    let junk = |label| format!("-----BEGIN {label}-----\nAAAA\n-----END {label}-----\n");
    for (certificate, key, expected) in [
        (certificate, other.key.as_str(), "key.pem does not match the first certificate in"),
        (key, certificate, "cert.pem: it holds a key"),
        ("", key, "cert.pem: it has no"),
        (&certificate[..100], key, "cert.pem: it is cut short"),
        (&junk("CERTIFICATE"), key, "cert.pem: it is not a valid X.509"),
        (certificate, "", "key.pem: it has no"),
        (certificate, &junk("PRIVATE KEY"), "key.pem: it is not an RSA"),
        (certificate, &junk("ENCRYPTED PRIVATE KEY"), "key.pem: it is protected by a passphrase"),
    ] {
        let message = format!("{:#}", folder.load(certificate, key).unwrap_err());
        assert!(message.contains(expected), "{message}");
    }
    let missing = folder.0.path().join("missing.pem");
    assert!(format!("{:#}", Certificate::load(&missing, &missing).unwrap_err()).contains("missing.pem: No such file"));
}
