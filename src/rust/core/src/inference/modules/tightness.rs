//! How tightly a module holds together in each row cluster.
//!
//! With a mean correlation `r` among `m` variables, `(1 + (m - 1) r) / (1 - r)` is the ratio of the
//! variance along their sum to that across it. Intervals and tests treat it as a variance ratio.

use super::chance::{LEAST_FREEDOM, LEVEL, ratio_tail, variance_quantile};
use super::module::Module;
use crate::inference::clustered::{Clustered, each};
use crate::job::Monitor;
use crate::numeric::kernels::{add_scaled, dot, sum_by};
use crate::numeric::labels::argmax;

/// With many rows any difference is beyond chance, so a module must also be this many times as
/// tight in a cluster as elsewhere to belong to it, and at least this tight.
const LEAST_CONTRAST: f64 = 2.0;
const LEAST_TIGHTNESS: f64 = 0.05;

/// One module in one cluster. The numbers are `NaN` where there are too few rows.
#[derive(Clone, Copy)]
pub struct Tightness {
    /// The mean correlation between two members.
    pub estimate: f64,
    /// A 95% interval.
    pub lower: f64,
    pub upper: f64,
    /// The mean of the other clusters' estimates, weighted by their sizes.
    pub elsewhere: f64,
    /// Whether the module is clearly tighter here than elsewhere.
    pub specific: bool,
}

/// For each module, its tightness in each cluster. `None` if the job is cancelled.
pub fn tightness(
    data: &Clustered,
    modules: &[Module],
    monitor: &Monitor,
) -> Option<Vec<Vec<Tightness>>> {
    let clusters = Vec::from_iter((0..data.strata.len()).map(|k| data.only(k)));
    let level = LEVEL / (modules.len() * clusters.len()) as f64;
    let table = each(monitor, modules, |module| {
        let measure = |cluster| Measure::of(cluster, module, monitor);
        let measures = each(monitor, &clusters, measure).unwrap_or_default();
        (0..measures.len()).map(|k| compare(&measures, k, module.len() as f64, level)).collect()
    });
    table.filter(|_| !monitor.is_cancelled())
}

/// The sum of a module's profiles, and the mean correlation that its length implies.
pub(super) struct Summed {
    sum: Vec<f64>,
    pub tightness: f64,
}

impl Summed {
    fn of(data: &Clustered, module: &Module, monitor: &Monitor) -> Self {
        let (mut sum, mut profile, mut own_squares) = (vec![0.0; data.size()], Vec::new(), 0.0);
        for member in module.iter().take_while(|_| !monitor.is_cancelled()) {
            data.profile(member.variable, &mut profile);
            // Two profiles meet only where both were observed. The scale makes up for the rest.
            let column = data.table.column(member.variable);
            let observed = data.rows().filter(|&i| !column[i].is_nan()).count().max(1);
            let scale = (data.size() as f64 / observed as f64).sqrt();
            add_scaled(&mut sum, member.sign() * scale, &profile);
            own_squares += scale * scale * dot(&profile, &profile);
        }
        let size = module.len() as f64;
        let tightness = (dot(&sum, &sum) - own_squares) / (size * (size - 1.0));
        Self { sum, tightness: tightness.max(-1.0 / (size - 1.0)).min(1.0) }
    }

    /// Leaves out the row in which `sum` is farthest from zero.
    pub fn without_extreme(
        data: &Clustered,
        module: &Module,
        sum: &[f64],
        monitor: &Monitor,
    ) -> Self {
        Self::of(&data.without(argmax(sum.iter().map(|total| total.abs()))), module, monitor)
    }
}

#[derive(Clone, Copy)]
struct Measure {
    tightness: f64,
    without_extreme: f64,
    weight: f64,
    /// That of the variance ratio.
    freedom: f64,
}

impl Measure {
    fn of(cluster: &Clustered, module: &Module, monitor: &Monitor) -> Option<Self> {
        let weight = cluster.freedom();
        if weight < LEAST_FREEDOM || module.len() < 2 {
            return None;
        }
        let Summed { sum, tightness } = Summed::of(cluster, module, monitor);
        // A variance is less certain when its values have heavy tails.
        let n = sum.len() as f64;
        let kurtosis = n * sum_by(&sum, &sum, |a, b| (a * b).powi(2)) / dot(&sum, &sum).powi(2);
        let along = (2.0 * n / (kurtosis - 1.0).max(0.0)).min(weight);
        let across = weight * (module.len() - 1) as f64;
        Some(Self {
            tightness,
            without_extreme: Summed::without_extreme(cluster, module, &sum, monitor).tightness,
            weight,
            freedom: (along.recip() + across.recip()).recip(),
        })
    }
}

fn compare(measures: &[Option<Measure>], k: usize, size: f64, level: f64) -> Tightness {
    let others = || measures.iter().enumerate().filter(|&(h, _)| h != k).filter_map(|(_, m)| *m);
    let total = |term: fn(Measure) -> f64| others().map(term).sum::<f64>();
    let weight = total(|other| other.weight);
    let elsewhere = total(|other| other.weight * other.tightness) / weight;
    let Some(own) = measures[k] else {
        let unknown = f64::NAN;
        return Tightness {
            estimate: unknown,
            lower: unknown,
            upper: unknown,
            elsewhere,
            specific: false,
        };
    };
    // Satterthwaite's, for a weighted mean of variances.
    let freedom_elsewhere = weight * weight / total(|other| other.weight.powi(2) / other.freedom);

    let ratio = |tightness: f64| (1.0 + (size - 1.0) * tightness) / (1.0 - tightness).max(1e-12);
    let bound =
        |z| 1.0 - size / (ratio(own.tightness) / variance_quantile(z, own.freedom) + size - 1.0);
    let contrast = ratio(own.tightness) / ratio(elsewhere.max(0.0));
    Tightness {
        estimate: own.tightness,
        lower: bound(1.96).min(own.tightness),
        upper: bound(-1.96).max(own.tightness),
        elsewhere,
        specific: own.without_extreme >= (LEAST_CONTRAST * elsewhere).max(LEAST_TIGHTNESS)
            && weight > 0.0
            && ratio_tail(contrast, own.freedom, freedom_elsewhere) < level,
    }
}
