//! Argon2id, on threads of their own that yield to the game.

use crate::config::Passwords;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use argon2::{Algorithm, Argon2, Params, Version};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Mutex};

pub const SHORTEST: usize = 8;
const QUEUED_JOBS: usize = 4096;

pub struct Hashers(SyncSender<Job>);

/// Checks a password against a hash, makes a hash of a new one, or does both in that order.
pub struct Job {
    pub check: Option<(String, String)>,
    pub hash: Option<String>,
    pub done: Box<dyn FnOnce(Verdict) + Send>,
}

pub enum Verdict {
    /// With the new hash, if one was asked for.
    Accepted(Option<String>),
    Refused,
}

impl Hashers {
    pub fn start(cost: Passwords) -> anyhow::Result<Hashers> {
        let params = Params::new(cost.memory_kib, cost.iterations, 1, None)
            .map_err(|error| anyhow::anyhow!("[passwords]: {error}"))?;
        let (sender, jobs) = sync_channel::<Job>(QUEUED_JOBS);
        let (jobs, cores) = (Arc::new(Mutex::new(jobs)), std::thread::available_parallelism().map_or(1, usize::from));
        for _ in 0..(cores / 2).clamp(1, 4) {
            let (jobs, argon) = (jobs.clone(), Argon2::new(Algorithm::Argon2id, Version::V0x13, params.clone()));
            std::thread::Builder::new().name("passwords".into()).spawn(move || {
                #[cfg(target_os = "linux")]
                let _ = rustix::process::setpriority_process(Some(rustix::thread::gettid()), 5);
                while let Some(job) = jobs.lock().ok().and_then(|jobs| jobs.recv().ok()) {
                    let verdict = judge(&argon, &job);
                    (job.done)(verdict);
                }
            })?;
        }
        Ok(Hashers(sender))
    }

    /// False if too many are waiting.
    pub fn submit(&self, job: Job) -> bool {
        self.0.try_send(job).is_ok()
    }
}

/// Letters and digits that are hard to mistake for each other; five bits each.
pub fn random_token(length: usize) -> Option<String> {
    const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let mut bytes = vec![0; length];
    getrandom::fill(&mut bytes).ok()?;
    Some(bytes.into_iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)])).collect())
}

fn judge(argon: &Argon2, job: &Job) -> Verdict {
    if job
        .check
        .as_ref()
        .is_some_and(|(password, hash)| argon.verify_password(password.as_bytes(), hash.as_str()).is_err())
    {
        return Verdict::Refused;
    }
    match job.hash.as_ref().map(|password| argon.hash_password(password.as_bytes())).transpose() {
        Ok(hash) => Verdict::Accepted(hash.map(|hash| hash.to_string())),
        Err(error) => {
            tracing::error!("cannot hash a password: {error}");
            Verdict::Refused
        }
    }
}
