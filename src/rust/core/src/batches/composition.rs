//! How many rows of each cluster each batch holds.

use faer::Mat;

/// Each batch's proportions are Dirichlet around those of all batches, with a prior that is worth
/// one of these numbers of rows. The last makes all batches alike.
const CONCENTRATIONS: [f64; 4] = [2.0, 8.0, 32.0, 1e6];

pub struct Composition {
    /// A row for each batch, and a column for each cluster.
    pub counts: Mat<f64>,
    pub batch_sizes: Vec<f64>,
    pub cluster_sizes: Vec<f64>,
    concentration: f64,
    /// The log probability of the labels, with the batches' proportions integrated out.
    pub log_probability: f64,
}

impl Composition {
    /// Batches and clusters are numbered from 0, and no cluster is empty.
    pub fn of(batches: &[usize], labels: &[usize]) -> Self {
        let number = |items: &[usize]| items.iter().max().map_or(0, |last| last + 1);
        let mut counts = Mat::<f64>::zeros(number(batches), number(labels));
        batches.iter().zip(labels).for_each(|(&b, &k)| counts[(b, k)] += 1.0);
        let batch_sizes = Vec::from_iter(counts.row_iter().map(|row| row.sum()));
        let cluster_sizes = Vec::from_iter(counts.col_iter().map(|column| column.sum()));
        let log_probability = |concentration: f64| {
            let of_cluster = |(k, size): (usize, &f64)| {
                let prior = concentration * size / labels.len() as f64;
                counts.col(k).iter().map(|&count| log_rising(prior, count)).sum::<f64>()
            };
            cluster_sizes.iter().enumerate().map(of_cluster).sum::<f64>()
                - batch_sizes.iter().map(|&size| log_rising(concentration, size)).sum::<f64>()
        };
        let (concentration, log_probability) = (CONCENTRATIONS.into_iter())
            .map(|concentration| (concentration, log_probability(concentration)))
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("there is a concentration");
        Self { counts, batch_sizes, cluster_sizes, concentration, log_probability }
    }

    /// The log chance of each cluster in each batch, up to a constant for the batch.
    pub fn log_proportions(&self) -> Mat<f64> {
        let share = self.concentration / self.cluster_sizes.iter().sum::<f64>();
        let entry = |b, k| f64::ln(self.counts[(b, k)] + share * self.cluster_sizes[k]);
        Mat::from_fn(self.counts.nrows(), self.counts.ncols(), entry)
    }
}

/// `ln Γ(start + steps) - ln Γ(start)`, for a whole number of steps.
fn log_rising(start: f64, steps: f64) -> f64 {
    (0..steps as usize).map(|step| (start + step as f64).ln()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_batches_have_the_probability_of_common_proportions() {
        let found = Composition::of(&[0, 0, 0, 1, 1, 1], &[0, 0, 1, 0, 0, 1]);
        let expected = 4.0 * f64::ln(2.0 / 3.0) + 2.0 * f64::ln(1.0 / 3.0);
        assert!((found.log_probability - expected).abs() < 1e-4);
    }

    #[test]
    fn pure_batches_have_the_probability_of_an_urn() {
        // From an urn of one ball of each colour, three alike come with chance 1/2 * 2/3 * 3/4.
        let found = Composition::of(&[0, 0, 0, 1, 1, 1], &[0, 0, 0, 1, 1, 1]);
        assert!((found.log_probability - 2.0 * f64::ln(0.25)).abs() < 1e-12);
    }
}
