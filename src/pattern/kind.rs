//! The kinds of pattern.

/// What a pattern looks like, in coordinates `x`, `y` (and `z`) along the field's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternKind {
    /// `cos kx + cos ky`, and `+ cos kz` in a volume.
    #[default]
    Grid,
    /// `cos ky`: stripes along one arm of the field, which in a volume are layers.
    Stripes,
}
