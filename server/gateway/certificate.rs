//! The certificate and its key, which are read again when they are renewed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, anyhow, bail, ensure};
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::pem::{self, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::{ClientHello, ResolvesServerCert};
use tokio_rustls::rustls::sign::CertifiedKey;
use tokio_rustls::rustls::{Error as TlsError, InconsistentKeys};

#[derive(Debug)]
pub struct Certificate {
    files: Files,
    state: Mutex<State>,
}

impl Certificate {
    /// Reads a PEM certificate chain and its PEM private key. One file may hold both.
    pub fn load(cert: &Path, key: &Path) -> anyhow::Result<Certificate> {
        let files = Files { chain: cert.into(), key: key.into() };
        let texts = files.read()?;
        let state = State { in_use: Arc::new(files.parse(&texts)?), last_read: Some(texts.fingerprint()) };
        Ok(Certificate { files, state: Mutex::new(state) })
    }

    /// Reading two small files costs less than a handshake, and notices a renewal however it was written.
    fn current(&self) -> Arc<CertifiedKey> {
        let texts = self.files.read();
        let fingerprint = texts.as_ref().ok().map(Texts::fingerprint);
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut state.last_read, fingerprint) != fingerprint {
            match texts.and_then(|texts| self.files.parse(&texts)) {
                Ok(renewed) => {
                    tracing::info!("read the renewed TLS certificate {}", self.files.chain.display());
                    state.in_use = Arc::new(renewed);
                }
                Err(error) => tracing::warn!("{error:#}; the last good certificate stays in use"),
            }
        }
        state.in_use.clone()
    }
}

impl ResolvesServerCert for Certificate {
    fn resolve(&self, _hello: ClientHello) -> Option<Arc<CertifiedKey>> {
        Some(self.current())
    }
}

const LARGEST_FILE_BYTES: u64 = 1 << 20;

#[derive(Debug)]
struct State {
    in_use: Arc<CertifiedKey>,
    /// Good or bad, so that a bad pair is logged once. `None` if the files could not be read.
    last_read: Option<u64>,
}

#[derive(Debug)]
struct Files {
    chain: PathBuf,
    key: PathBuf,
}

#[derive(Hash)]
struct Texts {
    chain: String,
    key: String,
}

impl Texts {
    fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.hash(&mut hasher);
        hasher.finish()
    }
}

impl Files {
    fn read(&self) -> anyhow::Result<Texts> {
        let read = |path: &Path, what| {
            read_text(path).with_context(|| format!("cannot read the TLS {what} {}", path.display()))
        };
        Ok(Texts { chain: read(&self.chain, "certificate")?, key: read(&self.key, "key")? })
    }

    fn parse(&self, texts: &Texts) -> anyhow::Result<CertifiedKey> {
        let (chain_path, key_path) = (self.chain.display(), self.key.display());
        let bad_chain = || format!("cannot use the TLS certificate {chain_path}");
        let bad_key = || format!("cannot use the TLS key {key_path}");
        let chain = parse_chain(&texts.chain).with_context(bad_chain)?;
        let key = ring::sign::any_supported_type(&parse_key(&texts.key).with_context(bad_key)?)
            .map_err(|_| anyhow!("it is not an RSA (2048 to 4096 bits), ECDSA (P-256, P-384) or Ed25519 key"))
            .with_context(bad_key)?;
        let pair = CertifiedKey::new(chain, key);
        match pair.keys_match() {
            Ok(()) | Err(TlsError::InconsistentKeys(InconsistentKeys::Unknown)) => Ok(pair),
            Err(TlsError::InconsistentKeys(_)) => {
                bail!("the TLS key {key_path} does not match the first certificate in {chain_path}")
            }
            Err(error) => Err(anyhow!("it is not a valid X.509 version 3 certificate ({error})").context(bad_chain())),
        }
    }
}

fn read_text(path: &Path) -> anyhow::Result<String> {
    let metadata = std::fs::metadata(path)?;
    ensure!(metadata.is_file(), "it is not a file");
    ensure!(metadata.len() <= LARGEST_FILE_BYTES, "it is larger than 1 MiB");
    // This follows a byte order mark, so a file saved as UTF-16 is read too.
    Ok(encoding_rs::UTF_8.decode(&std::fs::read(path)?).0.into_owned())
}

fn parse_chain(text: &str) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    let chain: Vec<_> = CertificateDer::pem_slice_iter(text.as_bytes()).collect::<Result<_, _>>().map_err(damaged)?;
    if chain.is_empty() {
        ensure!(!text.contains("PRIVATE KEY-----"), "it holds a key and no certificate; are the two files swapped?");
        bail!("it has no `-----BEGIN CERTIFICATE-----` line; the file must be in PEM format");
    }
    Ok(chain)
}

fn parse_key(text: &str) -> anyhow::Result<PrivateKeyDer<'static>> {
    let is_encrypted = text.contains("BEGIN ENCRYPTED") || text.contains("Proc-Type: 4,ENCRYPTED");
    ensure!(!is_encrypted, "it is protected by a passphrase; remove that with `openssl pkey`");
    PrivateKeyDer::from_pem_slice(text.as_bytes()).map_err(|error| match error {
        pem::Error::NoItemsFound => {
            anyhow!("it has no `-----BEGIN PRIVATE KEY-----` line; the file must be in PEM format")
        }
        _ => damaged(error),
    })
}

/// The library's own message can quote the file, which may hold a key.
fn damaged(error: pem::Error) -> anyhow::Error {
    match error {
        pem::Error::MissingSectionEnd { .. } => anyhow!("it is cut short: an `-----END` line is missing"),
        _ => anyhow!("its PEM text is damaged"),
    }
}
