//! Whether the mixed scheme converges on meshes like a given one.
//!
//! It does if its weak Hessian is exact for quadratics (Irons' patch test), which takes stars that are symmetric about
//! their vertex. On other meshes the Hessian's error does not shrink with the elements.

use crate::error::{Warning, WarningKind};
use crate::field::{Symmetric, dot, parts, symmetric_product};
use crate::mesh::{Complex, Corner};

/// The mean relative error of the Hessian above which eigenvalues stall more than about 2% off, at the default epsilon.
const TOLERATED_ERROR: f64 = 0.05;
/// A mean over this many vertices is as good as one over all.
const SAMPLES: usize = 4000;

/// The warning for a caller who chose no scheme, if this mesh deserves one.
pub(crate) fn default_scheme_warning(mesh: &Complex) -> Option<Warning> {
    let inner = (0..mesh.fan_count()).step_by(mesh.fan_count().div_ceil(SAMPLES) | 1);
    let inner = inner.filter(|&fan| mesh.boundary_facets(fan).next().is_none());
    let (count, sum) =
        inner.fold((0.0, 0.0), |(count, sum), fan| (count + 1.0, sum + hessian_error(mesh, fan).min(1.0)));
    (sum > TOLERATED_ERROR * count).then(|| {
        Warning::new(
            WarningKind::Inaccurate,
            "no scheme was chosen, and the default, the paper's mixed scheme, does not converge on a mesh as irregular \
             as this one, so results may be far off; choose the scheme `cubic`, or choose `mixed` to keep it",
        )
    })
}

/// The root mean square error of the weak Hessian at an inner fan, over an orthonormal basis of quadratics.
fn hessian_error(mesh: &Complex, fan: usize) -> f64 {
    let parts = parts(mesh.dimension);
    let (mut found, mut mass) = ([Symmetric::default(); 6], 0.0);
    for corner @ Corner { cell, k } in mesh.fan_corners(fan) {
        let (shape, back) = (mesh.shape(cell), mesh.turn(corner).inverse());
        mass += shape.volume / (mesh.dimension + 1) as f64;
        for other in 0..=mesh.dimension {
            let edge = back.apply(shape.corners[other] - shape.corners[k]);
            let hessian = symmetric_product(back.apply(shape.gradients[k]), back.apply(shape.gradients[other]));
            // The quadratic whose Hessian is basis matrix p has half of this part as its value at the other corner.
            for (found, twice_value) in found.iter_mut().zip(symmetric_product(edge, edge)) {
                (0..parts).for_each(|q| found[q] -= shape.volume * twice_value / 2.0 * hessian[q]);
            }
        }
    }
    let error = |p: usize| -> Symmetric { std::array::from_fn(|q| found[p][q] / mass - f64::from(p == q)) };
    ((0..parts).map(|p| dot(&error(p), &error(p))).sum::<f64>() / parts as f64).sqrt()
}
