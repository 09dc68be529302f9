//! Random streams that depend on what they are for, never on which thread asks first.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

pub type Stream = Xoshiro256PlusPlus;

/// The stream of `seed` for the piece of work that `keys` identify.
pub fn stream(seed: u64, keys: &[u64]) -> Stream {
    keys.iter().fold(Stream::seed_from_u64(seed), |mut rng, key| {
        Stream::seed_from_u64(rng.next_u64() ^ key)
    })
}

/// `count` of the first `n` numbers, or all of them, in order.
pub fn draw(n: usize, count: usize, rng: &mut Stream) -> Vec<usize> {
    let mut wanted = count;
    let is_drawn = |&i: &usize| {
        let drawn = rng.random_range(0..n - i) < wanted;
        wanted -= usize::from(drawn);
        drawn
    };
    (0..n).filter(is_drawn).collect()
}
