//! What unrelated variables reach by chance. `freedom` is that of one correlation.

/// Fewer degrees of freedom than this say nothing about a correlation.
pub const LEAST_FREEDOM: f64 = 3.0;

/// The rate of false findings that the tests allow.
pub const LEVEL: f64 = 0.05;

/// The correlation at which a variable is likelier to be in a module of `size` than not: the
/// likelihood ratio pays for one more loading, as in BIC, and for the odds against any one of the
/// `p` variables being a member.
pub fn joining_correlation(size: usize, p: usize, freedom: f64) -> f64 {
    let price = freedom.ln().max(1.0) + 2.0 * (p as f64 / size as f64).ln();
    (-(-price / freedom).exp_m1()).sqrt()
}

/// Whether a mean correlation of `tightness` is more than the best set of `size` among `p`
/// unrelated variables would show. The likelihood ratio of equal correlations against none bounds
/// the chance for one set, and so must outweigh the number of sets.
pub fn is_beyond_chance(tightness: f64, size: usize, p: usize, freedom: f64) -> bool {
    let (others, tightness) = (size as f64 - 1.0, tightness.clamp(0.0, 1.0));
    let log_determinant = others * (-tightness).ln_1p() + (others * tightness).ln_1p();
    let log_sets: f64 = (0..size).map(|i| ((p - i) as f64 / (i + 1) as f64).ln()).sum();
    -(freedom - 1.0) / 2.0 * log_determinant > log_sets - LEVEL.ln()
}

/// The quantile of a chi-squared variable over its degrees of freedom that matches the normal
/// quantile `z`, after Wilson and Hilferty.
pub fn variance_quantile(z: f64, freedom: f64) -> f64 {
    let spread = 2.0 / (9.0 * freedom);
    (1.0 - spread + z * spread.sqrt()).max(0.0).powi(3)
}

/// A close upper bound on the chance that an F variable exceeds `ratio`, from Paulson's normal
/// approximation.
pub fn ratio_tail(ratio: f64, freedom_above: f64, freedom_below: f64) -> f64 {
    let (above, below) = (2.0 / (9.0 * freedom_above), 2.0 / (9.0 * freedom_below));
    let root = ratio.cbrt();
    let z = ((1.0 - below) * root - (1.0 - above)) / (above + below * root * root).sqrt();
    if z > 0.0 { (-z * z / 2.0).exp() / (z * std::f64::consts::TAU.sqrt()) } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_approximations_match_the_tables() {
        assert!((10.0 * variance_quantile(1.96, 10.0) - 20.483).abs() < 0.02);
        assert!((10.0 * variance_quantile(-1.96, 10.0) - 3.247).abs() < 0.04);
        assert!((0.001..0.0012).contains(&ratio_tail(5.075, 10.0, 20.0)));
        assert_eq!(ratio_tail(0.5, 10.0, 20.0), 1.0);
    }

    #[test]
    fn a_module_needs_more_when_it_is_picked_from_more() {
        assert!(is_beyond_chance(0.4, 10, 20, 30.0));
        assert!(!is_beyond_chance(0.4, 10, 20_000, 30.0));
        assert!(joining_correlation(10, 20_000, 30.0) > joining_correlation(10, 20, 30.0));
    }
}
