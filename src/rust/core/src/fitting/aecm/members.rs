//! The rows of a panel that count for one cluster. Where clusters are well apart they are few, and
//! copying them out costs less than the products of all the others with zero.

use faer::Mat;

use crate::numeric::kernels::padded;

/// A posterior below this share of a whole row's adds nothing that a fit could notice.
pub const NEGLIGIBLE: f64 = 1e-10;

/// What it costs to copy an entry, and to find its residual, in units of a product with one group.
const COPYING: usize = 4;
const CENTRING: usize = 2;

#[derive(Clone)]
pub struct Members {
    rows: Vec<usize>,
    /// The members' entries, pulls and `f`. Rows beyond them have a pull of zero.
    pub panel: Mat<f64>,
    pub pull: Vec<f64>,
    pub sums: Vec<f64>,
}

impl Members {
    pub fn new() -> Self {
        Self { rows: Vec::new(), panel: Mat::new(), pull: Vec::new(), sums: Vec::new() }
    }

    /// Copies the members, unless that would not pay. `sums` has one group after another.
    ///
    /// The posterior `z` decides, since a row with a tiny `pull` has a huge residual.
    pub fn gather(
        &mut self,
        panel: &Mat<f64>,
        z: &[f64],
        pull: &[f64],
        largest: f64,
        sums: &[f64],
    ) -> bool {
        let (rows, q) = (&mut self.rows, sums.len() / z.len());
        rows.clear();
        rows.extend((0..z.len()).filter(|&i| z[i] > NEGLIGIBLE * largest));
        let (count, length) = (rows.len(), padded(rows.len()));
        if length * (q + CENTRING + COPYING) >= z.len() * (q + CENTRING) {
            return false;
        }
        self.pull.clear();
        self.pull.extend(rows.iter().map(|&i| pull[i]));
        self.pull.resize(length, 0.0);
        // The padding repeats a member, whose residuals are sure not to overflow.
        rows.resize(length, rows.get(count.wrapping_sub(1)).copied().unwrap_or(0));
        self.sums.clear();
        for group in sums.chunks_exact(z.len()) {
            self.sums.extend(rows.iter().map(|&i| group[i]));
        }
        if self.panel.nrows() < length || self.panel.ncols() == 0 {
            self.panel = Mat::zeros(length, panel.ncols());
        }
        for j in 0..panel.ncols() {
            let column = panel.col_as_slice(j);
            for (entry, &i) in self.panel.col_as_slice_mut(j).iter_mut().zip(&*rows) {
                *entry = column[i];
            }
        }
        true
    }
}
