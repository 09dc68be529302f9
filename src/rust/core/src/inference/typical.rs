//! Whether a new row resembles the cluster that it is put in.
//!
//! A row may be too far from the cluster's mean, or lack what sets the cluster apart. Both are judged
//! against the cluster's own rows, each left out of the mean, and on all variables: a new kind of
//! row differs in directions that the components never saw.

use faer::Mat;

use crate::data::Table;
use crate::numeric::labels::counts;

/// Robust standard deviations beyond which a row is unusual.
const LIMIT: f64 = 3.0;

/// From a median absolute deviation to a Gaussian's standard deviation.
const MAD_TO_SD: f64 = 1.4826;

/// What the rows of each cluster are like.
#[derive(Clone, Debug, PartialEq)]
pub struct Typical {
    /// A column for each cluster.
    means: Mat<f64>,
    /// One over each variable's variance within the clusters.
    precisions: Vec<f64>,
    /// For each cluster, the greatest usual value of each of a row's two [`Self::oddities`].
    limits: Vec<[f64; 2]>,
}

impl Typical {
    /// The table's columns are centred.
    pub fn learn(table: Table, labels: &[usize], clusters: usize) -> Self {
        let mut means = Mat::zeros(table.columns.len(), clusters);
        let mut variances = Vec::new();
        for j in 0..table.columns.len() {
            let cells = || table.column(j).iter().zip(labels).filter(|(y, _)| !y.is_nan());
            let mut totals = vec![(0.0, 0.0_f64); clusters];
            cells().for_each(|(y, &k)| totals[k] = (totals[k].0 + y, totals[k].1 + 1.0));
            let centres = Vec::from_iter(totals.iter().map(|(sum, size)| sum / size.max(1.0)));
            let freedom: f64 = totals.iter().map(|(_, size)| (size - 1.0).max(0.0)).sum();
            let squares: f64 = cells().map(|(y, &k)| (y - centres[k]).powi(2)).sum();
            variances.push(squares / freedom.max(1.0));
            centres.iter().enumerate().for_each(|(k, &centre)| means[(j, k)] = centre);
        }
        // A variance that is small by chance would make every new row look far.
        let usual = variances.iter().sum::<f64>() / variances.len() as f64 + f64::MIN_POSITIVE;
        let precisions = variances.iter().map(|variance| 2.0 / (variance + usual)).collect();
        let mut typical = Self { means, precisions, limits: Vec::new() };
        let sizes = counts(labels, clusters);
        let own_shares = Vec::from_iter(sizes.iter().map(|&size| (size.max(2) as f64).recip()));
        let oddities = typical.oddities(table, labels, &own_shares);
        let [far, faint] = [0, 1].map(|side| {
            limits(&Vec::from_iter(oddities.iter().map(|pair| pair[side])), labels, clusters)
        });
        typical.limits = far.into_iter().zip(faint).map(<[f64; 2]>::from).collect();
        typical
    }

    pub fn atypical(&self, table: Table, labels: &[usize]) -> Vec<bool> {
        let oddities = self.oddities(table, labels, &vec![0.0; self.limits.len()]);
        let is_unusual = |([far, faint], &k): ([f64; 2], &usize)| {
            // One cluster is set apart by nothing. A row with no values resembles nothing.
            far.is_nan()
                || far > self.limits[k][0]
                || self.limits.len() > 1 && faint > self.limits[k][1]
        };
        oddities.into_iter().zip(labels).map(is_unusual).collect()
    }

    /// For each row, the log of its mean squared distance from its cluster's mean, and minus its mean
    /// product with it. The row's own share of that mean is taken out first.
    fn oddities(&self, table: Table, labels: &[usize], own_shares: &[f64]) -> Vec<[f64; 2]> {
        let stretches = Vec::from_iter(own_shares.iter().map(|share| (1.0 - share).recip()));
        let mut sums = vec![[0.0; 3]; table.rows];
        for (j, precision) in self.precisions.iter().enumerate() {
            let means = Vec::from_iter(self.means.row(j).iter().copied());
            let cells = table.column(j).iter().zip(labels).zip(&mut sums);
            for ((y, &k), [far, faint, seen]) in cells.filter(|((y, _), _)| !y.is_nan()) {
                let residual = (y - means[k]) * stretches[k];
                *far += precision * residual * residual;
                *faint -= precision * y * (y - residual);
                *seen += 1.0;
            }
        }
        sums.into_iter()
            .map(|[far, faint, seen]| [(far / seen + 1e-300).ln(), faint / seen])
            .collect()
    }
}

/// A small cluster may be tight by chance, so none counts as tighter than all together.
fn limits(values: &[f64], labels: &[usize], clusters: usize) -> Vec<f64> {
    let mut groups = vec![Vec::new(); clusters];
    values.iter().zip(labels).for_each(|(&value, &k)| groups[k].push(value));
    let centres = Vec::from_iter(groups.iter_mut().map(|group| median(group)));
    for (group, centre) in groups.iter_mut().zip(&centres) {
        group.iter_mut().for_each(|value| *value = (*value - centre).abs());
    }
    let pooled = median(&mut groups.concat());
    let limit = |(group, centre): (&mut Vec<f64>, f64)| {
        centre + LIMIT * MAD_TO_SD * median(group).max(pooled)
    };
    groups.iter_mut().zip(centres).map(limit).collect()
}

fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        0.0
    } else {
        *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
    }
}
