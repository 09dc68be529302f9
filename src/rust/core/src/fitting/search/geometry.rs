//! Proposes groups from the correlations alone, so that a variable's units play no part.
//!
//! The variables are unit vectors whose inner products are their correlations. Splits and merges
//! follow Ward's criterion on them.

use faer::Mat;
use rand::RngExt;

use crate::likelihood::scatter::Scatter;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{add_scaled, dot, vectorised};
use crate::numeric::labels::{argmax, counts};
use crate::numeric::linalg::cross_product;
use crate::numeric::random::Stream;

/// Up to this many variables, merging from single ones is affordable.
const AGGLOMERATION_LIMIT: usize = 64;

/// Each variable's group, and the sign with which it belongs.
#[derive(Clone, PartialEq)]
pub struct Grouping {
    pub q: usize,
    pub groups: Vec<usize>,
    pub signs: Vec<f64>,
}

impl Grouping {
    pub fn of(cluster: &Cluster) -> Self {
        let signs = cluster.loadings.iter().map(|loading| loading.signum()).collect();
        Self { q: cluster.q(), groups: cluster.groups.clone(), signs }
    }
}

/// A variable is its columns in the roots of some scatters, end to end.
pub struct Geometry<'a> {
    /// Each root, with the square root of its share of the rows.
    roots: Vec<(&'a Mat<f64>, f64)>,
    /// What brings each variable to length 1.
    scales: Vec<f64>,
    signed: bool,
}

/// A way to split a group, and how much it lowers the sum of squares.
struct Split {
    leaving: Vec<usize>,
    gain: f64,
}

impl<'a> Geometry<'a> {
    /// Of the correlations within the `scatters`, pooled.
    pub fn new(scatters: &'a [Scatter], signed: bool) -> Self {
        let (mut roots, mut variances) = (Vec::new(), vec![0.0; scatters[0].mean.len()]);
        for (scatter, share) in scatters.iter().zip(Scatter::proportions(scatters)) {
            roots.push((&scatter.root, share.sqrt()));
            add_scaled(&mut variances, share, &scatter.variances);
        }
        let scale = |variance: f64| if variance > 0.0 { variance.sqrt().recip() } else { 0.0 };
        Self { roots, scales: variances.into_iter().map(scale).collect(), signed }
    }

    pub fn hierarchical(&self, q: usize) -> Grouping {
        let p = self.scales.len();
        let (size, groups) =
            if p <= AGGLOMERATION_LIMIT { (p, (0..p).collect()) } else { (1, vec![0; p]) };
        self.resized(Grouping { q: size, groups, signs: vec![1.0; p] }, q, &mut || 1.0)
    }

    /// Groups around variables that are drawn far apart, as in k-means++.
    pub fn random(&self, q: usize, rng: &mut Stream) -> Grouping {
        let p = self.scales.len();
        let (mut groups, mut signs, mut nearest) = (vec![0; p], vec![1.0; p], vec![-1.0_f64; p]);
        for group in 0..q {
            let chances = nearest.iter().map(|near| (1.0 - near) / -rng.random::<f64>().ln());
            let centre = argmax(chances);
            let mut direction = vec![0.0; self.dimension()];
            self.add_variable(&mut direction, 1.0, centre);
            for j in 0..p {
                let correlation = self.project(j, &direction);
                let sign = self.sign(correlation);
                if j == centre || (sign * correlation).min(1.0) > nearest[j] {
                    (groups[j], signs[j], nearest[j]) = (group, sign, sign * correlation);
                }
            }
            nearest[centre] = 2.0;
        }
        Grouping { q, groups, signs }
    }

    /// Splits or merges groups until there are `q`. Each step's merit is multiplied by `luck()`.
    pub fn resized(
        &self,
        mut grouping: Grouping,
        q: usize,
        luck: &mut impl FnMut() -> f64,
    ) -> Grouping {
        if grouping.q < q {
            self.split(&mut grouping, q, luck);
        } else if grouping.q > q {
            self.merge(&mut grouping, q, luck);
        }
        grouping
    }

    fn split(&self, grouping: &mut Grouping, q: usize, luck: &mut impl FnMut() -> f64) {
        let mut members = vec![Vec::new(); grouping.q];
        grouping.groups.iter().enumerate().for_each(|(j, &group)| members[group].push(j));
        let mut propose = |members: &[usize]| {
            let split = self.bisect(members, &grouping.signs);
            Split { gain: split.gain * luck(), ..split }
        };
        let mut splits: Vec<Split> = members.iter().map(|members| propose(members)).collect();
        for new in grouping.q..q {
            let old = argmax(splits.iter().map(|split| split.gain));
            let leaving = std::mem::take(&mut splits[old].leaving);
            leaving.iter().for_each(|&j| grouping.groups[j] = new);
            members[old].retain(|&j| grouping.groups[j] == old);
            splits[old] = propose(&members[old]);
            splits.push(propose(&leaving));
            members.push(leaving);
        }
        grouping.q = q;
    }

    /// Cuts a group across its first principal component.
    fn bisect(&self, members: &[usize], signs: &[f64]) -> Split {
        if members.len() < 2 {
            return Split { leaving: Vec::new(), gain: -1.0 };
        }
        let size = members.len() as f64;
        let mut direction = vec![0.0; self.dimension()];
        let mut positions = vec![size.recip(); members.len()];
        vectorised!(for step in 0..5 {
            direction.fill(0.0);
            for (&j, position) in members.iter().zip(&positions) {
                self.add_variable(&mut direction, position * signs[j], j);
            }
            let length = dot(&direction, &direction).sqrt().max(f64::MIN_POSITIVE);
            for (&j, position) in members.iter().zip(&mut positions) {
                *position = signs[j] * self.project(j, &direction) / length;
            }
            if step == 0 {
                // The power iteration starts at the member farthest from the centre.
                let farthest = argmax(positions.iter().map(|position| -position));
                positions.fill(0.0);
                positions[farthest] = 1.0;
            }
            let mean = positions.iter().sum::<f64>() / size;
            positions.iter_mut().for_each(|position| *position -= mean);
        });
        let beyond = || members.iter().zip(&positions).filter(|&(_, &position)| position > 0.0);
        let leaving: Vec<usize> = beyond().map(|(&j, _)| j).collect();
        if leaving.is_empty() || leaving.len() == members.len() {
            return Split { leaving: vec![members[0]], gain: 0.0 };
        }
        let (total, share) =
            (beyond().map(|(_, position)| position).sum::<f64>(), leaving.len() as f64);
        Split { leaving, gain: total * total * size / (share * (size - share)) }
    }

    fn merge(&self, grouping: &mut Grouping, q: usize, luck: &mut impl FnMut() -> f64) {
        let mut sums = Mat::zeros(self.dimension(), grouping.q);
        vectorised!(for (j, &group) in grouping.groups.iter().enumerate() {
            self.add_variable(sums.col_as_slice_mut(group), grouping.signs[j], j);
        });
        let mut products = cross_product(sums.as_ref(), sums.as_ref());
        let mut sizes: Vec<f64> =
            counts(&grouping.groups, grouping.q).iter().map(|&size| size as f64).collect();
        let lucks: Vec<f64> = sizes.iter().map(|_| luck()).collect();
        let mut alive: Vec<usize> = (0..grouping.q).collect();
        // Each group's cheapest merger, which lasts until either side has changed.
        let mut partners: Vec<Option<(f64, usize)>> = vec![None; grouping.q];
        while alive.len() > q {
            let loss = |a: usize, b: usize| {
                let (link, ratio) = (products[(b, a)], sizes[b] / sizes[a]);
                let gap = products[(a, a)] * ratio + products[(b, b)] / ratio
                    - 2.0 * self.sign(link) * link;
                gap / ((sizes[a] + sizes[b]) * lucks[a] * lucks[b])
            };
            let cheapest = |a: usize| {
                let others = alive.iter().filter(|&&b| b != a).map(|&b| (loss(a, b), b));
                others.min_by(|x, y| x.0.total_cmp(&y.0)).expect("two groups are alive")
            };
            let mergers =
                alive.iter().map(|&a| (*partners[a].get_or_insert_with(|| cheapest(a)), a));
            let ((_, b), a) = mergers.min_by(|x, y| x.0.0.total_cmp(&y.0.0)).expect("as above");
            let (kept, gone) = (a.min(b), a.max(b));
            for (l, partner) in partners.iter_mut().enumerate() {
                partner.take_if(|&mut (_, other)| l == kept || other == kept || other == gone);
            }
            let sign = self.sign(products[(kept, gone)]);
            alive.iter().for_each(|&l| products[(l, kept)] += sign * products[(l, gone)]);
            alive.iter().for_each(|&l| products[(kept, l)] += sign * products[(gone, l)]);
            alive.retain(|&l| l != gone);
            sizes[kept] += sizes[gone];
            for (group, own_sign) in grouping.groups.iter_mut().zip(&mut grouping.signs) {
                if *group == gone {
                    (*group, *own_sign) = (kept, *own_sign * sign);
                }
            }
        }
        grouping.groups.iter_mut().for_each(|group| *group = alive.partition_point(|l| l < group));
        grouping.q = q;
    }

    fn dimension(&self) -> usize {
        self.roots.iter().map(|(root, _)| root.nrows()).sum()
    }

    /// Adds `times` variable `j` to `target`.
    #[inline(always)]
    fn add_variable(&self, target: &mut [f64], times: f64, j: usize) {
        let mut first = 0;
        for (root, weight) in &self.roots {
            add_scaled(&mut target[first..], times * weight * self.scales[j], root.col_as_slice(j));
            first += root.nrows();
        }
    }

    /// The inner product of variable `j` with a `direction`.
    #[inline(always)]
    fn project(&self, j: usize, direction: &[f64]) -> f64 {
        let (mut total, mut first) = (0.0, 0);
        for (root, weight) in &self.roots {
            total += weight * dot(root.col_as_slice(j), &direction[first..]);
            first += root.nrows();
        }
        total * self.scales[j]
    }

    fn sign(&self, correlation: f64) -> f64 {
        if self.signed && correlation < 0.0 { -1.0 } else { 1.0 }
    }
}
