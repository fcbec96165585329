//! Errors and warnings, with indices that can be shown from 0 or from 1.

use std::fmt;

/// The result of anything in this library that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument has the wrong shape, or a value out of range.
    InvalidArgument,
    /// The vertices and elements do not form a usable mesh.
    InvalidMesh,
    /// The field is malformed, or does not fit the mesh.
    InvalidField,
    /// The given values leave the result undetermined.
    Undetermined,
    /// A solver did not reach its accuracy.
    NotConverged,
    /// The problem needs more memory than there is, or than the limit allows.
    OutOfMemory,
    /// The progress callback asked to stop.
    Cancelled,
    /// A file could not be opened, read or written.
    Io,
    /// A file's content is malformed, or its format is unknown.
    Format,
}

/// A failure, with a message that names the cause and the place.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    text: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message, with vertices, elements and rows counted from `base`. `Display` counts from 0.
    pub fn message(&self, base: usize) -> String {
        render(&self.text, base)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(0))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for Error {}

/// What a [`Warning`] is about. A program should act on the kind, since the wording of a message may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The result may be far from the true one, because the mesh is too coarse or the scheme does not suit it.
    Inaccurate,
    /// A part of the shape, such as a crease or a thin limb, is missing from the result.
    FeatureLost,
    /// The result has folded or badly shaped elements.
    BadElements,
    /// A count or a size that was asked for could not be met.
    TargetMissed,
    /// There are more zero modes than the equation itself has.
    SpuriousModes,
    /// Vertices or elements were left out, joined or turned over to make the mesh usable.
    MeshRepaired,
    /// The mesh is cut open where it seems meant to be joined.
    OpenSeam,
    /// The mesh has a tiny hole.
    Pinhole,
    /// Elements meet at a vertex or a facet in a way that no manifold does.
    NonManifold,
    /// The mesh has several connected pieces.
    Disconnected,
    /// The field vanishes, or favours no direction, at some places.
    DegenerateField,
    /// The field could not be used as it was given, and the nearest usable one was taken.
    FieldChanged,
    /// A part of the input was passed over.
    DataSkipped,
    /// The input can be understood in more than one way, and the likeliest was taken.
    AmbiguousInput,
}

impl WarningKind {
    /// Its name in lower case, such as `feature_lost`, which is the same in every host.
    pub fn name(self) -> &'static str {
        match self {
            Self::Inaccurate => "inaccurate",
            Self::FeatureLost => "feature_lost",
            Self::BadElements => "bad_elements",
            Self::TargetMissed => "target_missed",
            Self::SpuriousModes => "spurious_modes",
            Self::MeshRepaired => "mesh_repaired",
            Self::OpenSeam => "open_seam",
            Self::Pinhole => "pinhole",
            Self::NonManifold => "non_manifold",
            Self::Disconnected => "disconnected",
            Self::DegenerateField => "degenerate_field",
            Self::FieldChanged => "field_changed",
            Self::DataSkipped => "data_skipped",
            Self::AmbiguousInput => "ambiguous_input",
        }
    }
}

/// Something that was worked around or fell short, and that the caller may want to mend.
#[derive(Clone, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    text: String,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }

    /// A warning that gives the number of `indices`, then `what` they are, then the first few. `None` without any.
    pub(crate) fn listing(kind: WarningKind, mut indices: Vec<usize>, what: &str) -> Option<Self> {
        indices.sort_unstable();
        indices.dedup();
        (!indices.is_empty()).then(|| Self::new(kind, format!("{} {what}: {}", indices.len(), list_indices(&indices))))
    }

    /// What the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The message, with vertices and elements counted from `base`. `Display` counts from 0.
    pub fn message(&self, base: usize) -> String {
        render(&self.text, base)
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message(0))
    }
}

impl fmt::Debug for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Brackets an index inside a message. It is a Unicode noncharacter, so real text does not hold it.
const MARK: char = '\u{fdd0}';

/// A 0-based index in the caller's numbering. Formatted into a message, it is later shown in the caller's base.
#[derive(Clone, Copy)]
pub(crate) struct Ix(pub usize);

impl fmt::Display for Ix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{MARK}{}{MARK}", self.0)
    }
}

/// The first few of `indices`, for a message: `3, 17, 20, 21, 40 and 12 more`.
pub(crate) fn list_indices(indices: &[usize]) -> String {
    const SHOWN: usize = 5;
    let shown: Vec<String> = indices.iter().take(SHOWN).map(|&index| Ix(index).to_string()).collect();
    match indices.len().saturating_sub(SHOWN) {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

fn render(text: &str, base: usize) -> String {
    let shift = |(position, part): (usize, &str)| match part.parse::<usize>() {
        Ok(index) if position % 2 == 1 => index.saturating_add(base).to_string(),
        _ => part.to_owned(),
    };
    text.split(MARK).enumerate().map(shift).collect()
}

/// Returns an [`Error`] of the named kind with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::error::Error::new($crate::error::ErrorKind::$kind, format!($($message)*)))
    };
}
pub(crate) use fail;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_follow_the_base_and_counts_do_not() {
        let error = Error::new(ErrorKind::InvalidMesh, format!("element {} of 7; {}", Ix(0), list_indices(&[4; 7])));
        assert_eq!(error.to_string(), "element 0 of 7; 4, 4, 4, 4, 4 and 2 more");
        assert_eq!(error.message(1), "element 1 of 7; 5, 5, 5, 5, 5 and 2 more");
    }
}
