//! The graph that links rows by the neighbours that they share.

use rayon::prelude::*;

use super::nearest::neighbours;
use crate::embedding::points::Point;

const NEIGHBOURS: usize = 10;

/// What a cluster's size costs in [`Cohesion::modularity`]. At the usual 1, cutting one large cluster
/// of pure noise in two often pays.
const RESOLUTION: f64 = 0.75;

pub struct Graph {
    /// Each row's links: the other row, and the Jaccard index of their neighbourhoods.
    pub links: Vec<Vec<(u32, f32)>>,
    /// Each row's share of all the weight.
    pub degrees: Vec<f64>,
    pub weight: f64,
}

impl Graph {
    pub fn new(points: &[Point]) -> Self {
        // In a small study, ten neighbours would reach into the next cluster.
        let near = neighbours(points, NEIGHBOURS.min(points.len() / 4).max(1));
        let mut reverse_neighbours = vec![Vec::new(); points.len()];
        for (i, near) in near.iter().enumerate() {
            near.iter().for_each(|&j| reverse_neighbours[j].push(i as u32));
        }
        let tallies = || (vec![0_u8; points.len()], Vec::new());
        let links_of = |(shared, met): &mut (Vec<u8>, Vec<u32>),
                        (i, near): (usize, &Vec<usize>)| {
            for &other in
                near.iter().flat_map(|&j| &reverse_neighbours[j]).filter(|&&j| j as usize != i)
            {
                if shared[other as usize] == 0 {
                    met.push(other);
                }
                shared[other as usize] += 1;
            }
            let link = |other: u32| {
                let both = f32::from(std::mem::take(&mut shared[other as usize]));
                (other, both / (2.0 * near.len() as f32 - both))
            };
            met.drain(..).map(link).collect()
        };
        let links: Vec<Vec<(u32, f32)>> =
            near.par_iter().enumerate().map_init(tallies, links_of).collect();
        let total =
            |links: &Vec<(u32, f32)>| links.iter().map(|link| f64::from(link.1)).sum::<f64>();
        let weight: f64 = links.iter().map(total).sum();
        Self { degrees: links.iter().map(|links| total(links) / weight).collect(), links, weight }
    }

    /// How well a partition follows the graph.
    pub fn cohesion(&self, labels: &[usize], clusters: usize) -> Cohesion {
        let (mut inside, mut volumes) = (vec![0.0; clusters], vec![0.0; clusters]);
        for ((links, degree), &own) in self.links.iter().zip(&self.degrees).zip(labels) {
            let kept = |&(j, weight): &(u32, f32)| weight * f32::from(labels[j as usize] == own);
            inside[own] += f64::from(links.iter().map(kept).sum::<f32>()) / self.weight;
            volumes[own] += degree;
        }
        let by_chance = volumes.iter().map(|volume| volume * volume).sum::<f64>();
        let leaks = inside.iter().zip(&volumes).map(|(inside, volume)| 1.0 - inside / volume);
        Cohesion {
            modularity: inside.iter().sum::<f64>() - RESOLUTION * by_chance,
            conductance: leaks.fold(0.0, f64::max),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cohesion {
    /// The share of the weight that stays inside clusters, less a part of what chance would leave.
    pub modularity: f64,
    /// The largest share of any cluster's weight that leads out of it.
    pub conductance: f64,
}
