//! The bootstrap likelihood ratio test of `G` row clusters against `G + 1`.
//!
//! A mixture's likelihood has many local maxima, so the statistic depends on how hard one looks for
//! the best. The test keeps its level only if the data and every replicate are searched alike. So
//! one procedure, from the starts on, serves both, and it never sees the parameters of the draw.

mod nested;
mod starts;

use rand::Rng;

use crate::data::{Data, Table};
use crate::fitting::fit::{Context, Fit};
use crate::inference::simulate::simulate;
use crate::likelihood::failure::Failure;
use crate::model::parameters::Parameters;
use crate::numeric::random::stream;
pub use nested::{Hypothesis, Nested};

/// The two fits of the data, in the user's coordinates.
pub fn observed_ratio(context: Context, hypothesis: Hypothesis) -> Result<Nested, Failure> {
    let Nested { null, alternative } =
        hypothesis.fit(context, &mut stream(context.control.seed, &[]))?;
    let publish =
        |fit: Fit| Fit { parameters: fit.parameters.shifted(1.0, &context.data.centre), ..fit };
    Ok(Nested { null: publish(null), alternative: alternative.map(publish) })
}

/// The statistics of the replicates with these `numbers`, which are drawn from the `null` fit. A
/// replicate depends on its number and the seed alone, so they may be dealt out to processes.
pub fn replicate_ratios(
    context: Context,
    hypothesis: Hypothesis,
    null: &Parameters,
    numbers: &[usize],
) -> Vec<Result<f64, Failure>> {
    context.data.run_fits(numbers, |&number| {
        context.check_cancelled()?;
        let mut rng = stream(context.control.seed, &[number as u64]);
        let data = replicate(context.data, null, rng.next_u64());
        let nested = hypothesis.fit(Context { data: &data, ..context }, &mut rng);
        context.monitor.advance((numbers.len() as f64).recip());
        Ok(nested?.statistic())
    })
}

/// New rows with the missing cells and the known groups of the `original`.
fn replicate(original: &Data, null: &Parameters, seed: u64) -> Data {
    let Data { n, p, .. } = *original;
    let drawn = simulate(null, n, seed).1;
    let cell = |i, j| if original.value(i, j).is_nan() { f64::NAN } else { drawn[(i, j)] };
    let values = Vec::from_iter((0..p).flat_map(|j| (0..n).map(move |i| cell(i, j))));
    Data::new(Table { values: &values, rows: n, columns: &Vec::from_iter(0..p) })
        .with_known_groups(original.known_groups.clone())
}
