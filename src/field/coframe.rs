//! The coframe field of a map: the coordinate axes of its image, pulled back.

use ndarray::{Array2, ArrayView2};

use super::frames::sorted_indices;
use super::{Field, Location};
use crate::error::{Ix, Result, fail};
use crate::geometry::Vec3;
use crate::mesh::{Complex, Corner, Mesh, MeshKind};
use crate::runtime::Runtime;

/// A map has no usable inverse where its determinant is below this share of its size.
const COLLAPSE: f64 = 1e-12;

/// The coframe field on `mesh` of the map `f` that takes each vertex to its row of `mapped`: the sum of the fourth
/// powers of the columns of `df^-1`.
///
/// If `f` is conformal, this field's operator is, to leading order, that of the axis-aligned field on the image.
/// Triangles must map into the plane (2 columns, or constant z), also from a curved surface. The axes need not be
/// orthogonal, so the result is tensor coefficients for each element; [`Field::frames`] gives the nearest axes.
pub fn coframe_field(mesh: &Mesh, mapped: ArrayView2<'_, f64>, runtime: &Runtime) -> Result<Field> {
    let complex = mesh.complex();
    check(complex, mapped)?;
    mesh.run(runtime, |job| {
        let indices: Vec<_> = sorted_indices(if mesh.kind() == MeshKind::Planar { 2 } else { 3 }).collect();
        job.report("pulling back the axes", 0.0)?;
        job.check_memory("the coframe field", 0, 16 * indices.len() * mesh.element_count())?;
        let mut coefficients = Array2::zeros((mesh.element_count(), indices.len()));
        for cell in 0..complex.cell_count() {
            job.check()?;
            let axes = pulled_back_axes(complex, cell, mapped)?;
            let term = |axis: &Vec3, indices: &[usize; 4]| indices.iter().map(|&i| axis[i]).product::<f64>();
            for (coefficient, indices) in coefficients.row_mut(complex.element(cell)).iter_mut().zip(&indices) {
                *coefficient = axes[..mesh.dimension()].iter().map(|axis| term(axis, indices)).sum();
            }
        }
        Ok(Field::from_tensors(coefficients.view())?.at(Location::Elements))
    })
}

fn check(mesh: &Complex, mapped: ArrayView2<'_, f64>) -> Result<()> {
    let (count, shape) = (mesh.vertex_count(), mapped.dim());
    if shape.0 != count || !(mesh.dimension..=3).contains(&shape.1) {
        let columns = if mesh.dimension == 2 { "2 or 3" } else { "3" };
        fail!(InvalidArgument, "the mapped positions must have the shape ({count}, {columns}), not {shape:?}");
    }
    if let Some(((vertex, _), value)) = mapped.indexed_iter().find(|(_, value)| !value.is_finite()) {
        fail!(InvalidArgument, "the mapped position of vertex {} has {value}; positions must be finite", Ix(vertex));
    }
    Ok(())
}

/// The columns of `df^-1` on a cell, in space.
fn pulled_back_axes(mesh: &Complex, cell: usize, mapped: ArrayView2<'_, f64>) -> Result<[Vec3; 3]> {
    /// The fourth power of a larger or smaller stretch would be out of the range of weights.
    const STRETCHES: std::ops::RangeInclusive<f64> = 1e-30..=1e30;
    let image = |k: usize| Vec3::padded(mapped.row(mesh.vertex_at(Corner { cell, k })));
    let (gradients, element) = (mesh.shape(cell).gradients, Ix(mesh.element(cell)));
    let mut rows: [Vec3; 3] = std::array::from_fn(|a| {
        (1..=mesh.dimension).map(|k| gradients[k] * ((image(k)[a] - image(0)[a]) / mesh.scale)).sum()
    });
    let stretch = rows.iter().map(|row| row.norm()).fold(0.0, f64::max);
    if mesh.dimension == 2 {
        if rows[2].norm() > 1e-6 * stretch {
            fail!(
                InvalidArgument,
                "the map tilts element {element} out of the plane; give mapped positions with 2 columns or constant z"
            );
        }
        rows[2] = Vec3::AXES[2] * stretch;
    }
    let cofactors = [0, 1, 2].map(|a| rows[(a + 1) % 3].cross(rows[(a + 2) % 3]));
    let determinant = cofactors[0].dot(rows[0]);
    if stretch != 0.0 && !STRETCHES.contains(&stretch) {
        fail!(
            InvalidArgument,
            "the map stretches element {element} by {stretch:e}; bring the mapped positions nearer to the mesh's scale"
        );
    }
    if determinant.abs() <= COLLAPSE * stretch.powi(3) {
        fail!(
            InvalidArgument,
            "the map flattens element {element}, so it has no inverse there; check the mapped positions"
        );
    }
    Ok(cofactors.map(|cofactor| mesh.cell_frame(cell).vector(cofactor * (1.0 / determinant))))
}
