//! The kinds of data, by size, that the fitters treat differently.

#[derive(Clone, Copy)]
pub struct Dimensions {
    pub n: usize,
    pub p: usize,
}

impl Dimensions {
    pub(crate) fn entries(self) -> usize {
        self.n * self.p
    }

    pub(crate) fn is_high_dimensional(self) -> bool {
        self.p > self.n
    }

    /// Whether a fit takes long enough for savings to matter.
    pub(crate) fn is_large(self) -> bool {
        self.entries() > 10_000
    }

    /// Whether a single pass over the rows is worth saving.
    pub(crate) fn is_very_tall(self) -> bool {
        self.n > 100_000
    }
}
