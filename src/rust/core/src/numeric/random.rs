//! Random streams that depend on what they are for, never on which thread asks first.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub type Stream = Xoshiro256PlusPlus;

/// The stream of `seed` for the piece of work that `keys` identify.
pub fn stream(seed: u64, keys: &[u64]) -> Stream {
    keys.iter().fold(Stream::seed_from_u64(seed), |mut rng, key| {
        Stream::seed_from_u64(rng.next_u64() ^ key)
    })
}
