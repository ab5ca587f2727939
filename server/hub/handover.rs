//! What one process leaves for the next across a restart. It is JSON in a file with no name, and like the sockets it
//! survives `exec` as an open descriptor. A later version must go on reading it, so every field has a default.

use crate::telnet::Telnet;
use anyhow::Context;
use mudlark_world::Id;
use rustix::io::{FdFlags, fcntl_setfd};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::net::{IpAddr, TcpListener};
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::path::Path;
use std::time::SystemTime;

/// Holds this process's id and the file's descriptor.
pub const VARIABLE: &str = "MUDLARK_HANDOVER";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Handover {
    pub(super) started: Option<SystemTime>,
    /// By what they listen for.
    listeners: BTreeMap<String, Descriptor>,
    pub(super) connections: Vec<Kept>,
    /// The players with no telnet link, each with their token if they can come back by one.
    pub(super) linkless: Vec<(Id, Option<String>)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Kept {
    pub socket: Descriptor,
    pub address: IpAddr,
    /// `None` for anyone who had not finished logging in.
    pub player: Option<Id>,
    pub telnet: Telnet,
    pub unread: Vec<u8>,
    pub unsent: Vec<u8>,
}

/// An open descriptor that nothing in this process owns.
#[derive(Serialize, Deserialize)]
pub(super) struct Descriptor(RawFd);

impl Descriptor {
    pub fn leave(owned: impl Into<OwnedFd>) -> std::io::Result<Descriptor> {
        let owned = owned.into();
        fcntl_setfd(&owned, FdFlags::empty())?;
        Ok(Descriptor(owned.into_raw_fd()))
    }

    #[allow(unsafe_code, reason = "an inherited descriptor can only be had by its number")]
    pub fn take(self) -> std::io::Result<OwnedFd> {
        // SAFETY: `leave` gave up this descriptor, in this same process before its `exec`, and each is written down
        // once and taken by value. So it is open, and has no other owner.
        let owned = unsafe { OwnedFd::from_raw_fd(self.0) };
        fcntl_setfd(&owned, FdFlags::CLOEXEC)?;
        Ok(owned)
    }
}

impl Handover {
    /// Empty unless this process has just restarted. Call it once, before anything else is opened.
    pub fn receive() -> anyhow::Result<Handover> {
        let value = std::env::var(VARIABLE).unwrap_or_default();
        // A child process inherits the variable too, but none of the descriptors.
        let Some(number) = value.strip_prefix(&format!("{}:", std::process::id())) else {
            return Ok(Handover::default());
        };
        let mut json = String::new();
        File::from(Descriptor(number.parse()?).take()?).read_to_string(&mut json)?;
        serde_json::from_str(&json).context("cannot read what the last process handed over")
    }

    pub fn is_restart(&self) -> bool {
        self.started.is_some()
    }

    pub fn take_listeners(&mut self) -> BTreeMap<String, TcpListener> {
        let left = std::mem::take(&mut self.listeners).into_iter();
        left.filter_map(|(what, descriptor)| Some((what, descriptor.take().ok()?.into()))).collect()
    }

    pub fn keep_listener(&mut self, what: &str, listener: TcpListener) {
        self.listeners.extend(Descriptor::leave(listener).map(|descriptor| (what.into(), descriptor)));
    }

    /// Gives the value for [`VARIABLE`]. It falls back on `folder` where the system has no files in memory.
    pub fn leave(&self, folder: &Path) -> anyhow::Result<String> {
        let mut file = nameless_file(folder)?;
        file.write_all(&serde_json::to_vec(self)?)?;
        file.rewind()?;
        Ok(format!("{}:{}", std::process::id(), Descriptor::leave(file)?.0))
    }
}

fn nameless_file(folder: &Path) -> std::io::Result<File> {
    #[cfg(target_os = "linux")]
    if let Ok(memory) = rustix::fs::memfd_create("handover", rustix::fs::MemfdFlags::CLOEXEC) {
        return Ok(memory.into());
    }
    let path = folder.join("handover");
    let file = File::options().read(true).write(true).create(true).truncate(true).open(&path)?;
    std::fs::remove_file(path).map(|()| file)
}
