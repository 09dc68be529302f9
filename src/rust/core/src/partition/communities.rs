//! Partitions of the neighbour graph at every number of clusters: small communities, merged in the
//! order in which modularity would merge them as its resolution falls.

use faer::Mat;

use crate::embedding::points::{Centres, Point, approach, squared_distance};
use crate::neighbours::graph::Graph;

/// High enough that the first communities lie well inside the clusters.
const FINE_RESOLUTION: f64 = 8.0;
const MOST_PASSES: usize = 8;

/// Entry `k` has `k` clusters. It is empty beyond `most`, or if the graph has fewer communities.
pub fn hierarchy(graph: &Graph, points: &[Point], most: usize) -> Vec<Vec<usize>> {
    let (labels, count) = renumbered(&fine_communities(graph));
    let mut merger = Merger::new(graph, points, &labels, count);
    let mut partitions = vec![Vec::new(); most + 1];
    for left in (2..=count).rev() {
        if left <= most {
            let merged = Vec::from_iter(labels.iter().map(|&label| merger.homes[label]));
            partitions[left] = renumbered(&merged).0;
        }
        merger.merge_closest();
    }
    partitions
}

/// The first level of the Louvain method: each row joins the community that suits it best.
fn fine_communities(graph: &Graph) -> Vec<usize> {
    let n = graph.degrees.len();
    let (mut labels, mut volumes) = (Vec::from_iter(0..n), graph.degrees.clone());
    let (mut pulls, mut met) = (vec![0.0; n], Vec::new());
    for _ in 0..MOST_PASSES {
        let mut moved = false;
        for (i, (links, degree)) in graph.links.iter().zip(&graph.degrees).enumerate() {
            for &(j, weight) in links {
                let community = labels[j as usize];
                if pulls[community] == 0.0 {
                    met.push(community);
                }
                pulls[community] += f64::from(weight);
            }
            let (own, price) = (labels[i], FINE_RESOLUTION * degree * graph.weight);
            volumes[own] -= degree;
            let gain = |community: usize| pulls[community] - price * volumes[community];
            let better =
                |best: (f64, usize), &c| if gain(c) > best.0 { (gain(c), c) } else { best };
            labels[i] = met.iter().fold((gain(own), own), better).1;
            volumes[labels[i]] += degree;
            moved |= labels[i] != own;
            met.drain(..).for_each(|community| pulls[community] = 0.0);
        }
        if !moved {
            break;
        }
    }
    labels
}

/// The labels, numbered from zero as they appear, and how many there are.
fn renumbered(labels: &[usize]) -> (Vec<usize>, usize) {
    let (mut numbers, mut count) = (vec![usize::MAX; labels.len()], 0);
    let number = |&label: &usize| {
        if numbers[label] == usize::MAX {
            numbers[label] = count;
            count += 1;
        }
        numbers[label]
    };
    (labels.iter().map(number).collect(), count)
}

struct Merger {
    /// The weight between each two communities.
    links: Mat<f64>,
    volumes: Vec<f64>,
    centres: Centres,
    /// The community that each of the first ones is now part of.
    homes: Vec<usize>,
    /// Each living community's closest, which lasts until either has changed.
    partners: Vec<Option<(f64, usize)>>,
}

impl Merger {
    fn new(graph: &Graph, points: &[Point], labels: &[usize], count: usize) -> Self {
        let (mut links, mut volumes) = (Mat::zeros(count, count), vec![0.0; count]);
        for (i, &own) in labels.iter().enumerate() {
            volumes[own] += graph.degrees[i];
            for &(j, weight) in &graph.links[i] {
                links[(labels[j as usize], own)] += f64::from(weight);
            }
        }
        let centres = Centres::of(points, labels, count);
        Self { links, volumes, centres, homes: (0..count).collect(), partners: vec![None; count] }
    }

    /// Communities with no link between them come last, by Ward's criterion.
    fn closeness(&self, a: usize, b: usize) -> f64 {
        let Centres { means, sizes } = &self.centres;
        if self.links[(b, a)] > 0.0 {
            self.links[(b, a)] / (self.volumes[a] * self.volumes[b])
        } else {
            -squared_distance(&means[a], &means[b]) / (sizes[a].recip() + sizes[b].recip())
        }
    }

    fn merge_closest(&mut self) {
        let living = Vec::from_iter((0..self.homes.len()).filter(|&c| self.homes[c] == c));
        for &a in &living {
            if self.partners[a].is_none() {
                let others = living.iter().filter(|&&b| b != a).map(|&b| (self.closeness(a, b), b));
                self.partners[a] = others.max_by(|x, y| x.0.total_cmp(&y.0));
            }
        }
        let pairs = living.iter().filter_map(|&a| Some((self.partners[a]?, a)));
        let ((_, gone), kept) = pairs.max_by(|x, y| x.0.0.total_cmp(&y.0.0)).expect("two are left");
        for &c in &living {
            let joined = self.links[(c, kept)] + self.links[(c, gone)];
            (self.links[(c, kept)], self.links[(kept, c)]) = (joined, joined);
            self.partners[c].take_if(|&mut (_, other)| other == kept || other == gone);
        }
        let Centres { means, sizes } = &mut self.centres;
        sizes[kept] += sizes[gone];
        let mean = means[gone];
        approach(&mut means[kept], &mean, sizes[gone] / sizes[kept]);
        self.volumes[kept] += self.volumes[gone];
        self.homes.iter_mut().filter(|home| **home == gone).for_each(|home| *home = kept);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;
    use crate::numeric::labels::same_partition;

    #[test]
    fn clusters_of_very_unequal_size_are_found_and_have_the_best_modularity() {
        let (points, labels) = blobs(&[200, 150, 60, 15], 20, 9.0);
        let graph = Graph::new(&points);
        let partitions = hierarchy(&graph, &points, 6);
        assert!(same_partition(&partitions[4], &labels));
        let modularity = |k: usize| graph.cohesion(&partitions[k], k).modularity;
        assert!([2, 3, 5, 6].into_iter().all(|k| modularity(k) < modularity(4)));
    }
}
