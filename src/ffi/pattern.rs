//! Even waves that follow a field.

use ndarray::Axis;
use safer_ffi::derive_ReprC;

use super::arguments::{Growing, OptionsRef, checked, growing};
use super::array::frameop_array;
use super::field::frameop_field;
use super::guard::guard;
use super::indices;
use super::options::{Settings, frameop_options};
use super::polylines::frameop_polylines;
use super::status::frameop_status;
use super::warnings::with_warnings;
use crate::error::{Result, fail};
use crate::{PatternKind, PatternOptions, pattern};

/// What a pattern looks like.
#[derive_ReprC]
#[repr(i32)]
#[derive(Clone, Copy)]
pub enum frameop_pattern_kind {
    /// Waves along all of the field's axes, like cos kx + cos ky. The default.
    FRAMEOP_PATTERN_GRID = 0,
    /// Stripes that run along one of the field's axes.
    FRAMEOP_PATTERN_STRIPES = 1,
}

/// Which pattern to make. Fill it with `frameop_pattern_options_init`, then change what you need.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_pattern_options {
    /// Set by `frameop_pattern_options_init`.
    size: usize,
    kind: frameop_pattern_kind_Layout,
    /// The axis of the field that stripes run along: 0 (the default), 1, or in a volume 2, whatever `index_base` is.
    arm: i32,
    /// The same seed gives the same pattern. The default is 0.
    seed: u64,
    /// Optional: polylines on or near the mesh that steer the designed field, in place of a given one.
    guides: frameop_polylines,
}

growing!(frameop_pattern_options {
    kind: frameop_pattern_kind_Layout { discriminant: 0 },
    arm: 0,
    seed: 0,
    guides: frameop_polylines::NONE
});

impl frameop_pattern_options {
    fn convert(&self, settings: &Settings) -> Result<PatternOptions> {
        let kind = match checked(self.kind, "kind")? {
            frameop_pattern_kind::FRAMEOP_PATTERN_GRID => PatternKind::Grid,
            frameop_pattern_kind::FRAMEOP_PATTERN_STRIPES => PatternKind::Stripes,
        };
        let Ok(arm) = usize::try_from(self.arm) else {
            fail!(InvalidArgument, "arm is {}, but must be 0, 1, or in a volume 2", self.arm);
        };
        Ok(PatternOptions::default().kind(kind).arm(arm).seed(self.seed).guides(self.guides.read("guides", settings)?))
    }
}

/// Sets the defaults: `frameop_pattern_options_init(&options, sizeof options)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_pattern_options_init(
    options: *mut frameop_pattern_options,
    size: usize,
) -> frameop_status {
    // SAFETY: the caller gives the size of its struct.
    guard(|| Ok(unsafe { Growing::initialise(options, size) }?))
}

/// Makes an even wave that follows a field, on triangles or tetrahedra. It needs about 6 edges to a wavelength. A mesh
/// that is too coarse is refused, with the edge length to give to `frameop_refine`.
///
/// - vertices, elements: as for `frameop_create`.
/// - wavelength: one length, or a list with one for each vertex.
/// - field: may be NULL; then one is designed. Only its directions count.
/// - pattern_options, options: each may be NULL. `frameop_next_warning(NULL, ...)` gives the warnings.
/// - result: receives n values, with mean 0 and variance 1.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_pattern(
    vertices: frameop_array,
    elements: frameop_array,
    wavelength: frameop_array,
    field: Option<&frameop_field>,
    pattern_options: OptionsRef<'_, frameop_pattern_options>,
    options: OptionsRef<'_, frameop_options>,
    result: frameop_array,
) -> frameop_status {
    let run = |settings: &Settings| {
        let wanted = pattern_options.read()?.convert(settings)?;
        let wavelength = wavelength.named("wavelength")?.list()?.reals(&settings.runtime)?;
        let field = field.map(|field| field.read(&settings.runtime)).transpose()?;
        let mesh = indices::mesh(vertices, elements, settings)?;
        let result = result.named("result")?.output(mesh.vertex_count(), 1)?;
        let made = pattern(&mesh, wavelength.column(0), field.as_ref(), &wanted, &settings.runtime)?;
        result.write(made.values.view().insert_axis(Axis(1)))?;
        Ok(made.warnings)
    };
    with_warnings(options, run)
}
