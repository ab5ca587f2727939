use flate2::{Decompress, FlushDecompress, Status};
use proptest::prelude::*;

use super::*;

/// A compressor and the client that reads it.
struct Link {
    compressor: Compressor,
    wire: Vec<u8>,
    inflater: Decompress,
}

impl Link {
    fn new() -> Link {
        let mut wire = Vec::new();
        let compressor = Compressor::start(&mut wire);
        assert_eq!(wire.drain(..5).as_slice(), [IAC, SB, MCCP2, IAC, SE]);
        Link { compressor, wire, inflater: Decompress::new(true) }
    }

    /// Checks that `plain` arrives whole, and returns its size on the wire.
    fn carry(&mut self, plain: &[u8]) -> usize {
        self.compressor.write(plain, &mut self.wire);
        let mut inflated = Vec::with_capacity(plain.len() + 1);
        self.inflater.decompress_vec(&self.wire, &mut inflated, FlushDecompress::Sync).unwrap();
        assert!(inflated == plain);
        std::mem::take(&mut self.wire).len()
    }

    fn finish(mut self) {
        self.compressor.finish(&mut self.wire);
        assert_eq!(self.inflater.decompress(&self.wire, &mut [0], FlushDecompress::Sync).unwrap(), Status::StreamEnd);
    }
}

#[test]
fn a_batch_refers_back_to_earlier_ones() {
    let room = (0..150).map(|number| format!("{} ", number * 37)).collect::<String>();
    let mut link = Link::new();
    assert!(link.carry(room.as_bytes()) < room.len() * 2 / 3);
    assert!(link.carry(room.as_bytes()) < 40);
    link.finish();
}

#[test]
fn a_large_batch_that_does_not_shrink_arrives_whole() {
    let states = std::iter::successors(Some(1u32), |state| Some(state.wrapping_mul(1_664_525).wrapping_add(12345)));
    let mut link = Link::new();
    link.carry(&states.map(|state| (state >> 24) as u8).take(200_000).collect::<Vec<_>>());
    link.finish();
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn connections_that_share_a_thread_each_get_their_own_text(
        batches in prop::collection::vec((0..2usize, "(rope |gull |[a-z]{3}){0,90}"), 0..16),
    ) {
        let mut links = [Link::new(), Link::new()];
        for (index, text) in batches {
            links[index].carry(text.as_bytes());
        }
        links.into_iter().for_each(Link::finish);
    }
}
