//! MCCP2: one zlib stream for each connection, without a deflate state for each connection.
//!
//! A deflate state takes hundreds of KiB, and most MUD clients ask for compression. So a thread has one, and a
//! connection keeps only the tail of what it has sent. That tail is replayed into the shared state before each
//! batch, which lets the batch refer back to text that the client's window also holds.

use std::cell::RefCell;

use adler2::Adler32;
use flate2::{Compress, Compression, FlushCompress};

use super::codes::option::MCCP2;
use super::codes::write_subnegotiation;

pub struct Compressor {
    history: Vec<u8>,
    checksum: Adler32,
}

const HISTORY_BYTES: usize = 1024;
/// Below this, deflate saves less than a packet's headers take, so a batch is stored as it is.
const SHORTEST_WORTH_DEFLATING: usize = 160;
/// Deflate with a 32 KiB window.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

thread_local! {
    static DEFLATER: RefCell<Compress> = RefCell::new(Compress::new(Compression::new(3), false));
}

impl Compressor {
    /// Tells the client that everything after this is compressed.
    pub fn start(wire: &mut Vec<u8>) -> Compressor {
        write_subnegotiation(MCCP2, &[], wire);
        wire.extend_from_slice(&ZLIB_HEADER);
        Compressor { history: Vec::with_capacity(HISTORY_BYTES), checksum: Adler32::new() }
    }

    /// The client can inflate all of `plain` from what this appends.
    pub fn write(&mut self, plain: &[u8], wire: &mut Vec<u8>) {
        if plain.len() < SHORTEST_WORTH_DEFLATING || self.deflate(plain, wire).is_err() {
            plain.chunks(u16::MAX.into()).for_each(|chunk| write_stored_block(chunk, false, wire));
        }
        self.checksum.write_slice(plain);
        let newest = &plain[plain.len().saturating_sub(HISTORY_BYTES)..];
        self.history.drain(..(self.history.len() + newest.len()).saturating_sub(HISTORY_BYTES));
        self.history.extend_from_slice(newest);
    }

    /// Ends the stream, after which the client reads plain bytes again.
    pub fn finish(self, wire: &mut Vec<u8>) {
        write_stored_block(&[], true, wire);
        wire.extend_from_slice(&self.checksum.checksum().to_be_bytes());
    }

    /// Leaves `wire` as it was on an error.
    fn deflate(&self, plain: &[u8], wire: &mut Vec<u8>) -> Result<(), flate2::CompressError> {
        let start = wire.len();
        DEFLATER.with_borrow_mut(|deflater| {
            deflater.reset();
            let replayed = deflate_and_flush(deflater, &self.history, wire);
            wire.truncate(start);
            replayed.and_then(|()| deflate_and_flush(deflater, plain, wire)).inspect_err(|_| wire.truncate(start))
        })
    }
}

fn deflate_and_flush(
    deflater: &mut Compress,
    mut plain: &[u8],
    wire: &mut Vec<u8>,
) -> Result<(), flate2::CompressError> {
    loop {
        wire.reserve(plain.len() + 64);
        let consumed_before = deflater.total_in();
        deflater.compress_vec(plain, wire, FlushCompress::Sync)?;
        plain = &plain[(deflater.total_in() - consumed_before) as usize..];
        if plain.is_empty() && wire.len() < wire.capacity() {
            return Ok(());
        }
    }
}

/// RFC 1951, section 3.2.4. Every batch ends on a byte boundary, so the header is a whole byte.
fn write_stored_block(bytes: &[u8], is_last: bool, wire: &mut Vec<u8>) {
    let length = bytes.len() as u16;
    wire.push(is_last.into());
    wire.extend_from_slice(&length.to_le_bytes());
    wire.extend_from_slice(&(!length).to_le_bytes());
    wire.extend_from_slice(bytes);
}
