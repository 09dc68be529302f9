//! The kinds of data, by size, that the fitters treat differently.

#[derive(Clone, Copy)]
pub struct Shape {
    pub n: usize,
    pub p: usize,
}

impl Shape {
    pub(crate) fn cells(self) -> usize {
        self.n * self.p
    }

    pub(crate) fn is_wide(self) -> bool {
        self.p > self.n
    }

    /// Whether a fit takes long enough for savings to matter.
    pub(crate) fn is_large(self) -> bool {
        self.cells() > 10_000
    }

    /// Whether a single pass over the rows is worth saving.
    pub(crate) fn is_very_tall(self) -> bool {
        self.n > 100_000
    }
}
