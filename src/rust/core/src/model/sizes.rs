//! Which numbers of groups `q` to try.

use crate::model::constraints::Model;

/// How `q` varies between row clusters, in the models that allow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SizeSearch {
    Greedy,
    Exhaustive,
    Equal,
}

#[derive(Clone, Debug)]
pub enum Sizes {
    /// Ascending values for each row cluster's `q`. With `widen_to`, larger values up to that limit
    /// follow for as long as the largest is the best.
    Candidates { values: Vec<usize>, widen_to: Option<usize>, search: SizeSearch },
    /// These vectors and no others.
    Exact(Vec<Vec<usize>>),
}

pub fn all_equal(q: &[usize]) -> bool {
    q.iter().all(|&size| size == q[0])
}

pub fn with_size(q: &[usize], k: usize, size: usize) -> Vec<usize> {
    let mut q = q.to_vec();
    q[k] = size;
    q
}

impl Sizes {
    /// The vectors that are tried whatever the results.
    pub(crate) fn planned(&self, model: Model, clusters: usize) -> Vec<Vec<usize>> {
        match self {
            Self::Exact(vectors) => vectors
                .iter()
                .filter(|q| model.allows_unequal_sizes() || all_equal(q))
                .cloned()
                .collect(),
            Self::Candidates { values, search: SizeSearch::Exhaustive, .. }
                if model.allows_unequal_sizes() =>
            {
                (0..clusters).fold(vec![Vec::new()], |heads, _| {
                    let extend =
                        |head: Vec<usize>| values.iter().map(move |&q| [&head[..], &[q]].concat());
                    heads.into_iter().flat_map(extend).collect()
                })
            }
            Self::Candidates { values, .. } => values.iter().map(|&q| vec![q; clusters]).collect(),
        }
    }

    /// The value to try next when `largest`, the largest so far, is the best.
    pub(crate) fn widened(&self, largest: usize) -> Option<usize> {
        let &Self::Candidates { widen_to: Some(limit), .. } = self else { return None };
        let step = largest.div_ceil(if largest < 20 { 4 } else { 2 });
        (largest < limit).then(|| (largest + step).min(limit))
    }

    /// Holds a widened `q` to twice the rows that share a set of groups, given each cluster's
    /// `rows`.
    ///
    /// BIC charges for a variable's group as for one parameter, however many groups there are to
    /// choose from. With far more groups than rows, chance patterns in pure noise repay that.
    pub(crate) fn capped(&self, model: Model, q: &[usize], rows: &[f64]) -> Vec<usize> {
        let Self::Candidates { values, widen_to: Some(_), .. } = self else { return q.to_vec() };
        let fewest = rows.iter().copied().fold(f64::INFINITY, f64::min);
        let support = |k: usize| match model {
            _ if model.shared_groups => rows.iter().sum(),
            _ if self.varies_by_cluster(model, q.len()) => rows[k],
            _ => fewest,
        };
        let cap = |k: usize| (2 * support(k).round() as usize).max(values[values.len() - 1]);
        q.iter().enumerate().map(|(k, &size)| size.min(cap(k))).collect()
    }

    /// Whether to look for a better fit by changing one row cluster's `q` at a time.
    pub(crate) fn varies_by_cluster(&self, model: Model, clusters: usize) -> bool {
        let allowed =
            matches!(self, Self::Candidates { search, .. } if *search != SizeSearch::Equal);
        allowed && clusters > 1 && model.allows_unequal_sizes()
    }

    /// Whether a row cluster may have `q` groups, whatever the others have.
    pub(crate) fn contains(&self, q: usize) -> bool {
        match self {
            Self::Candidates { values, widen_to: Some(limit), .. } => {
                (values[0]..=*limit).contains(&q)
            }
            Self::Candidates { values, .. } => values.contains(&q),
            Self::Exact(_) => false,
        }
    }

    /// The values that lie a short and a longer step from `q`, on either side.
    pub(crate) fn around(&self, q: usize) -> Vec<usize> {
        let Self::Candidates { values, widen_to, .. } = self else { return Vec::new() };
        let either_side = |from: usize, steps: [usize; 2]| {
            steps
                .into_iter()
                .flat_map(move |step| [from.checked_sub(step), Some(from + step)])
                .flatten()
        };
        match *widen_to {
            Some(limit) => either_side(q, [(q / 24).max(1), (q / 8).max(2)])
                .filter(|size| (values[0]..=limit).contains(size))
                .collect(),
            None => either_side(values.partition_point(|&value| value < q), [1, 2])
                .filter_map(|position| values.get(position).copied())
                .collect(),
        }
    }

    /// What `model` may use in place of another model's `q`, if anything.
    pub(crate) fn adapted(&self, model: Model, q: &[usize]) -> Option<Vec<usize>> {
        if model.allows_unequal_sizes() || all_equal(q) {
            return Some(q.to_vec());
        }
        match self {
            Self::Exact(_) => None,
            Self::Candidates { .. } => {
                let mut sorted = q.to_vec();
                sorted.sort_unstable();
                Some(vec![sorted[q.len() / 2]; q.len()])
            }
        }
    }
}
