//! The relative sizes and the adaptivity that a caller asks for.

/// What the caller says about sizes on a surface.
#[derive(Clone)]
pub(crate) struct Sizing {
    /// At the corners of each face, the logarithm of the relative size; none if it is the same everywhere.
    pub logarithms: Vec<[f64; 3]>,
    /// From 0 to 1, how much smaller quads get where the surface bends.
    pub adaptivity: f64,
}

impl Default for Sizing {
    fn default() -> Self {
        Self { logarithms: Vec::new(), adaptivity: Self::DEFAULT_ADAPTIVITY }
    }
}

impl Sizing {
    pub const DEFAULT_ADAPTIVITY: f64 = 0.5;

    /// The mean over a face of `1 / size^2`, which says how many quads its area takes.
    pub fn density(&self, face: usize) -> f64 {
        let Some(&[a, b, c]) = self.logarithms.get(face) else { return 1.0 };
        // Weights of 1/20 at the corners, 2/15 at the sides' middles and 9/20 at the centre integrate a cubic exactly.
        let at = |logarithm: f64| (-2.0 * logarithm).exp();
        let sides = at((a + b) / 2.0) + at((b + c) / 2.0) + at((c + a) / 2.0);
        (at(a) + at(b) + at(c)) / 20.0 + sides * 2.0 / 15.0 + at((a + b + c) / 3.0) * 9.0 / 20.0
    }

    /// The adaptivity over the default one.
    pub(super) fn strength(&self) -> f64 {
        self.adaptivity / Self::DEFAULT_ADAPTIVITY
    }

    /// From 0 up to the default adaptivity, to 1 at the most.
    pub(super) fn surplus(&self) -> f64 {
        (self.strength() - 1.0).max(0.0)
    }
}
