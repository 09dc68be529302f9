//! Which genes follow a split, and how much evidence they give for it.

use super::split::Split;

/// No subtype has fewer samples, or fewer genes.
pub const FEWEST: usize = 3;

/// A gene is one of a split's own if it has this share of the third best gene's correlation.
pub const OWN_SHARE: f32 = 2.0 / 3.0;

/// A gene's position, and its correlation.
pub type Gene = (usize, f32);

/// Every gene's correlation with one split.
#[derive(Clone, Copy)]
pub struct Correlations<'a> {
    pub r: &'a [f32],
    pub shapes: &'a [GeneShape],
}

/// What decides how large a gene's correlations are by chance.
#[derive(Clone, Copy)]
pub struct GeneShape {
    /// The number of independent samples that have it.
    pub seen: f32,
    /// The sum of cubes of its profile.
    pub skew: f32,
}

impl Correlations<'_> {
    /// A `share` of the third best gene's correlation.
    pub fn floor(&self, share: f32) -> f32 {
        strongest(self.r, FEWEST).last().map_or(f32::MAX, |(_, r)| share * r.abs())
    }

    /// The `most` best genes above the [`floor`](Self::floor) of that `share`, best first.
    pub fn leading(&self, share: f32, most: usize) -> Vec<Gene> {
        let mut genes = Vec::from_iter(beyond(self.r, self.floor(share)));
        let stronger = |a: &Gene, b: &Gene| b.1.abs().total_cmp(&a.1.abs()).then(a.0.cmp(&b.0));
        if genes.len() > most {
            genes.select_nth_unstable_by(most, stronger);
            genes.truncate(most);
        }
        genes.sort_unstable_by(stronger);
        genes
    }

    /// The leading genes that chance would give less than once in all, or else the `fewest` best.
    pub fn significant(&self, share: f32, fewest: usize, most: usize) -> Vec<Gene> {
        let price = (self.r.len() as f64).ln();
        let mut genes = self.leading(share, most);
        genes.retain(|&gene| self.gain(gene) > price);
        if genes.len() < fewest { strongest(self.r, fewest) } else { genes }
    }

    /// Every gene that chance would give less than once among all genes, in their own order.
    pub fn beyond_chance(&self) -> impl Iterator<Item = Gene> {
        let samples = self.shapes.iter().map(|shape| shape.seen).fold(1.0, f32::max);
        beyond(self.r, chance_share(samples, self.r.len()).sqrt())
    }

    /// The log-likelihood that the best genes gain from the split, less the nats that it takes to
    /// name them and the members: the price of having tried every set of either. Any one gene can
    /// draw a split, so the best does not count. `None` if too few genes pay their way.
    pub fn evidence(&self, split: &Split) -> Option<f64> {
        let (p, skew) = (self.r.len(), split.contrast().map(|entry| entry.powi(3)).sum());
        let genes = self.leading(0.25, p / 10 + 2 * FEWEST).into_iter();
        let mut gains = Vec::from_iter(genes.map(|gene| self.gain(gene) * self.trust(gene, skew)));
        gains.sort_unstable_by(|a, b| b.total_cmp(a));
        let (mut total, mut best) = (0.0, (0.0, 0));
        for (rank, gain) in gains.into_iter().enumerate().skip(1) {
            // The prices of the first m genes add up to the log of the number of such sets.
            total += gain - ((p - rank) as f64 / (rank + 1) as f64).max(10.0).ln();
            if total > best.0 {
                best = (total, rank + 1);
            }
        }
        (best.1 >= FEWEST).then(|| best.0 - split.cost())
    }

    /// The share of its gain that a gene keeps. One that is seen in few samples meets a small split
    /// by chance far more often than a Gaussian would, so its correlation is given the tail of a
    /// Poisson count with the same skew (Bennett's bound).
    fn trust(&self, (j, r): Gene, split_skew: f64) -> f64 {
        let GeneShape { seen, skew } = self.shapes[j];
        let excess = f64::from(r * seen * skew) * split_skew;
        if excess < 1e-3 {
            return 1.0;
        }
        2.0 * ((1.0 + excess) * excess.ln_1p() - excess) / excess.powi(2)
    }

    /// The log-likelihood that a gene gains from having a mean on each side.
    fn gain(&self, (j, r): Gene) -> f64 {
        -f64::from(self.shapes[j].seen) / 2.0 * f64::from(1.0 - r * r).max(0.01).ln()
    }
}

/// The share of a gene's variance that a split explains by chance about once among all `genes`.
pub fn chance_share(samples: f32, genes: usize) -> f32 {
    1.0 - (genes as f32).powf(-2.0 / samples)
}

/// Entries are tested this many at a time, which is vectorised. Few chunks hold a strong one.
const CHUNK: usize = 16;

fn has_any_beyond(values: &[f32], floor: f32) -> bool {
    values.iter().fold(false, |any, value| any | (value.abs() > floor))
}

fn beyond(values: &[f32], floor: f32) -> impl Iterator<Item = Gene> {
    let chunks =
        values.chunks(CHUNK).enumerate().filter(move |(_, own)| has_any_beyond(own, floor));
    let entries = chunks.flat_map(|(chunk, own)| (CHUNK * chunk..).zip(own.iter().copied()));
    entries.filter(move |(_, value)| value.abs() > floor)
}

/// The `count` entries that are farthest from zero, farthest first.
pub fn strongest(values: &[f32], count: usize) -> Vec<Gene> {
    let (mut best, mut floor) = (Vec::<Gene>::with_capacity(count + 1), 0.0);
    for (chunk, own) in values.chunks(CHUNK).enumerate() {
        if !has_any_beyond(own, floor) {
            continue;
        }
        for (j, &value) in (CHUNK * chunk..).zip(own) {
            if value.abs() > floor {
                let place = best.partition_point(|(_, other)| other.abs() >= value.abs());
                best.insert(place, (j, value));
                best.truncate(count);
                floor = best.get(count - 1).map_or(0.0, |(_, weakest)| weakest.abs());
            }
        }
    }
    best
}
