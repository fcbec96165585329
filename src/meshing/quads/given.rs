//! The caller's field, as an arm and a strain at each corner of each triangle.
//!
//! A skew frame is a cross and a stretch. All later steps measure edges and angles with the stretch undone, where the
//! frames are square, so the squares that they strive for are parallelograms on the surface.

use ndarray::{Array2, ArrayView2};

use crate::error::{Result, Warning, WarningKind};
use crate::field::{Field, Location, TensorField, location, nearest_frames};
use crate::geometry::{Strain, Vec3};
use crate::mesh::{Complex, Corner, Mesh, MeshOptions};
use crate::runtime::Job;

/// The most that a quad is made longer than wide. The working mesh has so many times its usual triangles.
const MOST_ASPECT: f64 = 16.0;

/// An arm at each corner of each triangle, or zero where the field has no weight.
pub(super) type Arms = Vec<[Vec3; 3]>;

pub(super) struct GivenField {
    pub arms: Arms,
    /// In space, at the same corners; none unless the field was given as frames.
    pub strains: Vec<[Strain; 3]>,
    /// The greatest ratio between the long and the short way of a stretch.
    pub aspect: f64,
}

impl GivenField {
    /// `field` on the cells of `mesh`, which was made of `vertices` and `triangles`.
    pub fn new(
        field: &Field,
        mesh: &Mesh,
        (vertices, triangles): (ArrayView2<'_, f64>, ArrayView2<'_, usize>),
        warnings: &mut Vec<Warning>,
        job: &Job,
    ) -> Result<Self> {
        let (location, complex) = (location(field, mesh)?, mesh.complex());
        // Averaging to the vertices would blur the field on a coarse mesh, so other fields are read on loose triangles.
        let loose = if location == Location::Vertices {
            None
        } else {
            let corner = |(row, axis): (usize, usize)| vertices[[triangles[[row / 3, row % 3]], axis]];
            let corners = Array2::from_shape_fn((triangles.len(), vertices.ncols()), corner);
            let numbers = Array2::from_shape_fn(triangles.dim(), |(triangle, k)| 3 * triangle + k);
            Some(Mesh::within(corners.view(), numbers.view(), &MeshOptions::default(), job)?)
        };
        let source = loose.as_ref().unwrap_or(mesh);
        let tensors = TensorField::new(&field.clone().at(location), source, job)?;
        let (frames, source) = (nearest_frames(&tensors, source.complex(), job)?, source.complex());
        let loose = loose.as_ref().map(|loose| (loose.complex(), triangles.nrows()));
        let arms = at_corners(complex, loose, |corner| {
            let fan = source.fan(corner);
            let arm = source.cell_frame(corner.cell).vector(source.turn(corner).apply(frames[fan].0[0]));
            if tensors.norm(fan) > 0.0 { arm } else { Vec3::ZERO }
        });
        warnings.extend(field.warning_of_tensors());
        if !tensors.is_stretched() {
            return Ok(Self { arms, strains: Vec::new(), aspect: 1.0 });
        }

        let aspect_at = |fan: usize| tensors.strain(fan).stretch().least().powi(-2);
        let aspects: Vec<f64> = (0..source.fan_count()).map(aspect_at).collect();
        let strains = at_corners(complex, loose, |corner| {
            let fan = source.fan(corner);
            let share = if aspects[fan] > MOST_ASPECT { MOST_ASPECT.ln() / aspects[fan].ln() } else { 1.0 };
            tensors.strain(fan).turned(source.turn(corner)).in_space(&source.cell_frame(corner.cell)) * share
        });
        let aspect = aspects.into_iter().fold(1.0, f64::max);
        if aspect.round() > MOST_ASPECT {
            let text = format!(
                "the field's frames are up to {aspect:.0} times as long as wide, but quads are made at most \
                 {MOST_ASPECT} times so"
            );
            warnings.push(Warning::new(WarningKind::FieldChanged, text));
        }
        Ok(Self { arms, strains, aspect: aspect.min(MOST_ASPECT) })
    }
}

/// The values at the corners of each cell of `mesh`. They are read on that mesh, or else on its `loose` triangles,
/// which come with the number of elements.
fn at_corners<T: Copy + Default>(
    mesh: &Complex,
    loose: Option<(&Complex, usize)>,
    value: impl Fn(Corner) -> T,
) -> Vec<[T; 3]> {
    let of_cell = |cell: usize| [0, 1, 2].map(|k| value(Corner { cell, k }));
    let Some((loose, elements)) = loose else { return (0..mesh.cell_count()).map(of_cell).collect() };
    let mut of_elements = vec![[T::default(); 3]; elements];
    (0..loose.cell_count()).for_each(|cell| of_elements[loose.element(cell)] = of_cell(cell));
    (0..mesh.cell_count()).map(|cell| of_elements[mesh.element(cell)]).collect()
}
