//! Work on a panel in strips of several vectors of rows. Each step then runs over all the vectors
//! of a strip, which keeps the processor busy while a result is pending.

use faer::Mat;
use pulp::Simd;

pub trait StripWork<S: Simd> {
    /// Works on `N` vectors from the `first` on.
    fn strip<const N: usize>(&mut self, simd: S, first: usize);

    /// Works on each of `count` vectors once, in order.
    #[inline(always)]
    fn cover(&mut self, simd: S, count: usize) {
        const LONGEST: usize = 6;
        for first in (0..count).step_by(LONGEST) {
            match count - first {
                1 => self.strip::<1>(simd, first),
                2 => self.strip::<2>(simd, first),
                3 => self.strip::<3>(simd, first),
                4 => self.strip::<4>(simd, first),
                5 => self.strip::<5>(simd, first),
                _ => self.strip::<LONGEST>(simd, first),
            }
        }
    }
}

#[inline(always)]
pub fn vectors<S: Simd, const N: usize>(values: &[f64], first: usize) -> &[S::f64s; N] {
    S::as_simd_f64s(values).0[first..].first_chunk().expect("the strip fits")
}

#[inline(always)]
pub fn vectors_mut<S: Simd, const N: usize>(values: &mut [f64], first: usize) -> &mut [S::f64s; N] {
    S::as_mut_simd_f64s(values).0[first..].first_chunk_mut().expect("the strip fits")
}

/// Multiplies a strip of every column by its rows' `scales`.
#[inline(always)]
pub fn scale_rows<S: Simd, const N: usize>(
    simd: S,
    values: &mut Mat<f64>,
    first: usize,
    scales: [S::f64s; N],
) {
    for k in 0..values.ncols() {
        let column = vectors_mut::<S, N>(values.col_as_slice_mut(k), first);
        for v in 0..N {
            column[v] = simd.mul_f64s(column[v], scales[v]);
        }
    }
}
