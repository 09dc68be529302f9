//! The genes as the search compares them, and how well each follows a split.

use faer::linalg::matmul::matmul;
use faer::{Accum, ColMut, Mat, MatRef, Par};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::correlations::{Correlations, FEWEST, GeneShape};
use super::dependence::Dependence;
use super::split::Split;
use crate::data::Table;
use crate::numeric::kernels::{sum_by, vectorised};
use crate::numeric::random::Stream;

/// Splits or genes that one thread correlates with all genes at a time.
pub const BATCH: usize = 96;

/// Each gene centred and of unit length, so that products are correlations. Its most extreme values
/// are drawn in to the third most extreme, so that one or two outliers cannot speak for a subtype.
#[derive(Clone)]
pub struct Profiles {
    /// Zero where a value is missing. Single precision doubles the speed of the products.
    values: Mat<f32>,
    /// For each gene, the samples that lack it.
    gaps: Vec<Vec<usize>>,
    shapes: Vec<GeneShape>,
    /// For each gene, what was taken off it and what it was then divided by.
    scales: Vec<(f64, f64)>,
    pub dependence: Dependence,
    /// The share of the samples that count as independent. All evidence is scaled by it.
    pub independent_share: f64,
}

impl Profiles {
    pub fn new(table: Table, dependence: Dependence) -> Self {
        let independent_share = dependence.independent_share();
        let (n, p) = (table.rows, table.columns.len());
        let mut values = Mat::zeros(n, p);
        let of_gene = |(j, profile): (usize, ColMut<f32>)| {
            let profile = profile.try_as_col_major_mut().expect("a whole column").as_slice_mut();
            let column = table.column(j);
            let scale = standardise(column, profile).unwrap_or((0.0, 1.0));
            let gaps = Vec::from_iter((0..n).filter(|&i| column[i].is_nan()));
            let skew = profile.iter().map(|value| value.powi(3)).sum();
            let seen = (independent_share * (n - gaps.len()) as f64) as f32;
            (GeneShape { seen, skew }, (gaps, scale))
        };
        let genes = Vec::from_iter(values.col_iter_mut().enumerate());
        let (shapes, (gaps, scales)) = genes.into_par_iter().map(of_gene).unzip();
        Self { values, gaps, shapes, scales, dependence, independent_share }
    }

    /// Each gene's values in an order of its own, which leaves no subtype. The gaps stay put.
    pub fn shuffled(&self, rng: &mut Stream) -> Self {
        let mut shuffled = self.clone();
        for (j, gaps) in self.gaps.iter().enumerate() {
            // Shuffling leaves the samples independent.
            shuffled.shapes[j].seen = (self.samples() - gaps.len()) as f32;
            let column = shuffled.values.col_as_slice_mut(j);
            if gaps.is_empty() {
                column.shuffle(rng);
                continue;
            }
            let seen = || (0..self.samples()).filter(|i| gaps.binary_search(i).is_err());
            let mut values = Vec::from_iter(seen().map(|i| column[i]));
            values.shuffle(rng);
            seen().zip(values).for_each(|(i, value)| column[i] = value);
        }
        shuffled
    }

    pub fn samples(&self) -> usize {
        self.values.nrows()
    }

    pub fn genes(&self) -> usize {
        self.values.ncols()
    }

    pub fn gene(&self, j: usize) -> &[f32] {
        self.values.col_as_slice(j)
    }

    /// Takes a value of gene `j` to the scale of its profile, without drawing it in.
    pub fn rescaler(&self, j: usize) -> impl Fn(f64) -> f64 + use<> {
        let (centre, slope) = (self.scales[j].0, self.scales[j].1.recip());
        move |value| (value - centre) * slope
    }

    /// The correlations of the first `among` genes with `count` of them, a column for each.
    pub fn gene_correlations(&self, among: usize, first: usize, count: usize) -> Mat<f32> {
        product(self.values.subcols(0, among), self.values.subcols(first, count))
    }

    /// What `work` makes of each split and the genes' correlations with it.
    pub fn for_splits<T: Send>(
        &self,
        splits: &[Split],
        work: impl Fn(&Split, Correlations) -> T + Sync,
    ) -> Vec<T> {
        let batch = |splits: &[Split]| {
            let mut contrasts = Mat::zeros(self.samples(), splits.len());
            for (k, split) in splits.iter().enumerate() {
                let entries = contrasts.col_as_slice_mut(k).iter_mut();
                entries.zip(split.contrast()).for_each(|(entry, value)| *entry = value as f32);
            }
            let all = product(self.values.as_ref(), contrasts.as_ref());
            let one = |(k, split)| {
                work(split, Correlations { r: all.col_as_slice(k), shapes: &self.shapes })
            };
            splits.par_iter().enumerate().map(one).collect::<Vec<_>>()
        };
        splits.par_chunks(BATCH).flat_map_iter(batch).collect()
    }

    /// Each sample's least-squares score on the weighted `genes` that it has, or `NaN` without any.
    pub fn scores(&self, genes: &[(usize, f32)]) -> Vec<f64> {
        let whole: f64 = genes.iter().map(|&(_, weight)| f64::from(weight).powi(2)).sum();
        let (mut sums, mut seen) = (vec![0.0; self.samples()], vec![whole; self.samples()]);
        for &(j, weight) in genes {
            let pairs = sums.iter_mut().zip(self.values.col_as_slice(j));
            pairs.for_each(|(sum, value)| *sum += weight * value);
            self.gaps[j].iter().for_each(|&i| seen[i] -= f64::from(weight).powi(2));
        }
        let score =
            |(sum, seen)| if seen > 1e-9 * whole { f64::from(sum) / seen } else { f64::NAN };
        sums.into_iter().zip(seen).map(score).collect()
    }
}

fn product(left: MatRef<f32>, right: MatRef<f32>) -> Mat<f32> {
    let mut product = Mat::zeros(left.ncols(), right.ncols());
    matmul(&mut product, Accum::Replace, left.transpose(), right, 1.0, Par::Seq);
    product
}

/// Fills the `profile` and gives its centre and scale, unless the gene hardly varies.
fn standardise(column: &[f64], profile: &mut [f32]) -> Option<(f64, f64)> {
    let seen = Vec::from_iter(column.iter().copied().filter(|value| !value.is_nan()));
    if seen.len() < 2 * FEWEST {
        return None;
    }
    let [low, high] = [1.0, -1.0].map(|sign| sign * last_of_least(seen.iter().map(|x| sign * x)));
    if high == low {
        return None;
    }
    let slope = (high - low).recip();
    let drawn_in = |value: f64| (value.clamp(low, high) - low) * slope;
    let (mean, length) = vectorised!({
        let mean = sum_by(&seen, &seen, |value, _| drawn_in(value)) / seen.len() as f64;
        let length = sum_by(&seen, &seen, |value, _| (drawn_in(value) - mean).powi(2)).sqrt();
        for (entry, &value) in profile.iter_mut().zip(column) {
            *entry = if value.is_nan() { 0.0 } else { ((drawn_in(value) - mean) / length) as f32 };
        }
        (mean, length)
    });
    Some((low + mean * (high - low), length * (high - low)))
}

/// The greatest of the [`FEWEST`] least values.
fn last_of_least(values: impl Iterator<Item = f64>) -> f64 {
    let mut least = [f64::INFINITY; FEWEST];
    for value in values {
        if value < least[FEWEST - 1] {
            least[FEWEST - 1] = value;
            least.sort_unstable_by(f64::total_cmp);
        }
    }
    least[FEWEST - 1]
}
