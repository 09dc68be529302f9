//! Merges modules by average linkage on the correlations of their scores.

use faer::Mat;

use super::module::{Module, Rules, flip};
use crate::numeric::labels::argmax;
use crate::numeric::linalg::cross_product;

/// `sums` has a column for each module.
pub fn merge(sums: &Mat<f64>, mut modules: Vec<Module>, rules: Rules) -> Vec<Module> {
    let count = modules.len();
    let products = cross_product(sums.as_ref(), sums.as_ref());
    let scales = Vec::from_iter((0..count).map(|m| products[(m, m)].sqrt().recip()));
    // Zero stands for no link: that of a module with itself, or with one that is gone.
    let mut links = Mat::from_fn(count, count, |a, b| {
        if a == b { 0.0 } else { products[(a.max(b), a.min(b))] * (scales[a] * scales[b]) }
    });
    let closest = |links: &Mat<f64>, m: usize| {
        argmax(links.col_as_slice(m).iter().map(|&link| rules.affinity(link)))
    };
    let mut partners = Vec::from_iter((0..count).map(|m| closest(&links, m)));

    for _ in 1..count {
        let kept = argmax((0..count).map(|m| rules.affinity(links[(partners[m], m)])));
        let (gone, link) = (partners[kept], links[(partners[kept], kept)]);
        if rules.affinity(link) <= rules.merge {
            break;
        }
        let mut joining = std::mem::take(&mut modules[gone]);
        if link < 0.0 {
            flip(&mut joining);
        }
        let share = joining.len() as f64 / (joining.len() + modules[kept].len()) as f64;
        modules[kept].append(&mut joining);
        for m in 0..count {
            let mean = (1.0 - share) * links[(m, kept)] + share * link.signum() * links[(m, gone)];
            let mean = if m == kept || m == gone { 0.0 } else { mean };
            (links[(m, kept)], links[(kept, m)]) = (mean, mean);
            (links[(m, gone)], links[(gone, m)]) = (0.0, 0.0);
        }
        for (m, partner) in partners.iter_mut().enumerate() {
            if !modules[m].is_empty() && (m == kept || [kept, gone].contains(partner)) {
                *partner = closest(&links, m);
            }
        }
    }
    modules.retain(|module| !module.is_empty());
    modules
}
