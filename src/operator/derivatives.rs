//! A function's gradient and Hessian at the vertices.

use ndarray::{Array2, Array3, ArrayView1, Axis};

use super::session::{Session, check_per_vertex, finite};
use super::{Operator, Options};
use crate::error::{ErrorKind, Result, Warning, WarningKind};
use crate::field::Field;
use crate::geometry::{Frame, Vec3};
use crate::linalg::Row;
use crate::scheme::{Boundary, Conditions, Derivatives, Scheme};

/// A function whose slope in the held directions is above this share of its typical slope does not meet the boundary
/// conditions. One that does has about the share `pi` edges / wavelength there.
const MOST_HELD_SHARE: f64 = 0.5;

impl Operator {
    /// The gradient of the function with these `values` at the vertices: a row for each, in the coordinates that the
    /// vertices were given in. On a surface it is tangent.
    ///
    /// The cubic and Hermite schemes give their own slopes: those that bend least, whatever the field and epsilon are.
    /// They meet the boundary conditions, so use natural boundaries for a function that does not. The mixed scheme has no
    /// slopes, and takes those of the Hermite scheme with natural boundaries.
    pub fn gradient(&mut self, values: ArrayView1<'_, f64>) -> Result<Array2<f64>> {
        self.differentiate(values, 1, |solution, fan| {
            [solution.mesh.fan_frame(fan).vector(solution.gradient(fan)), Vec3::ZERO, Vec3::ZERO]
        })
    }

    /// The Hessian at each vertex (n x d x d), from the same slopes as [`gradient`](Self::gradient). On a surface it is
    /// the covariant Hessian, which is zero along the normal.
    pub fn hessian(&mut self, values: ArrayView1<'_, f64>) -> Result<Array3<f64>> {
        let rows = self.differentiate(values, 2, |solution, fan| {
            let frame = solution.mesh.fan_frame(fan);
            let half = solution.hessian(fan).map(|row| frame.vector(row));
            let whole = [0, 1, 2].map(|a| frame.vector(Vec3(half.map(|row| row[a]))));
            // From one triangle of it, so that it is symmetric to the last bit.
            [0, 1, 2].map(|a| Vec3([0, 1, 2].map(|b| whole[a.min(b)][a.max(b)])))
        })?;
        let columns = self.mesh.columns();
        Ok(rows.into_shape_with_order((values.len(), columns, columns)).expect("each row is a matrix"))
    }

    /// The derivative of this `order` that `at_fan` gives as the rows of a matrix, flattened into a row for each vertex.
    fn differentiate(
        &mut self,
        values: ArrayView1<'_, f64>,
        order: u32,
        at_fan: fn(&Derivatives<'_, f64>, usize) -> [Vec3; 3],
    ) -> Result<Array2<f64>> {
        check_per_vertex("the function", values.insert_axis(Axis(1)), &self.mesh)?;
        match self.isotropic()?.differentiate_own(values, order, at_fan) {
            Err(error) if error.kind() == ErrorKind::OutOfMemory && self.assembled.is_some() => {
                self.assembled = None;
                self.differentiate(values, order, at_fan)
            }
            outcome => {
                let warnings = self.isotropic()?.take_warnings();
                self.warnings.extend(warnings);
                outcome
            }
        }
    }

    /// The same, from this operator's slopes.
    fn differentiate_own(
        &mut self,
        values: ArrayView1<'_, f64>,
        order: u32,
        at_fan: fn(&Derivatives<'_, f64>, usize) -> [Vec3; 3],
    ) -> Result<Array2<f64>> {
        let columns = self.mesh.columns();
        self.run(|session| {
            let (mesh, mut output) = (session.energy.mesh, session.output(columns.pow(order))?);
            let (x, scale) = session.with_slopes(values)?;
            session.job.report("differentiating", 0.0)?;
            let basis = session.basis.expect("the scheme has slopes");
            let solution = Derivatives { mesh, basis, analysis: &session.system.analysis, x: &x };
            if solution.held_share() > MOST_HELD_SHARE {
                session.warnings.push(Warning::new(
                    WarningKind::Inaccurate,
                    "the function does not meet the boundary conditions, which its derivatives are made to meet, so \
                     they are wrong near the boundary; use natural boundaries for it",
                ));
            }
            let unit = scale / mesh.scale.powi(order as i32);
            session.fill_by_nodes(&mut output, |node, row| {
                for fan in mesh.node_fans(node) {
                    let volume: f64 = mesh.fan_corners(fan).map(|corner| mesh.volumes[corner.cell]).sum();
                    let share = volume / (mesh.dimension + 1) as f64 / mesh.lumped_mass[node];
                    for (row, found) in row.chunks_mut(columns).zip(at_fan(&solution, fan)) {
                        row.iter_mut().zip(found.0).for_each(|(entry, part)| *entry += share * part * unit);
                    }
                }
            });
            finite(output)
        })
    }

    /// The operator at epsilon 1 whose slopes are taken. At a small epsilon the slopes of least energy would bend along the
    /// field to spare shear, and be some fifty times less accurate.
    fn isotropic(&mut self) -> Result<&mut Self> {
        let (scheme, conditions) = match self.scheme() {
            Scheme::Mixed => (Scheme::Hermite, Conditions::everywhere(Boundary::Natural)),
            scheme => (scheme, self.conditions.clone()),
        };
        let options = Options::default().epsilon(1.0).scheme(scheme).runtime(self.runtime().clone());
        // Which slope a Neumann boundary holds depends on the stretch of a skew frame, so that must stay.
        let keeps_stretch = self.tensors.is_stretched() && conditions.includes(Boundary::Neumann);
        let field = if keeps_stretch { self.field.clone() } else { Field::axis_aligned() };
        let fits = |kept: &Self| kept.scheme() == scheme && kept.conditions == conditions && kept.field == field;
        let kept = self.isotropic.take().filter(|kept| fits(kept));
        let mut isotropic = match kept {
            Some(kept) => kept,
            None => {
                let plain = if keeps_stretch {
                    let axes = vec![Frame::IDENTITY; self.mesh.complex().fan_count()];
                    let tensors = self.tensors.with_axes(&axes, [1.0; 3], self.mesh.dimension());
                    Self::from_parts(self.mesh.clone(), field, tensors, options.clone())
                } else {
                    Self::new(&self.mesh, Some(&field), options.clone())?
                };
                let analysis = self.analysis.clone().filter(|_| scheme == self.scheme());
                Box::new(Self { conditions, warnings: Vec::new(), analysis, ..plain })
            }
        };
        (isotropic.options, isotropic.owners_bytes) = (options, self.bytes());
        Ok(self.isotropic.insert(isotropic))
    }
}

impl Session<'_> {
    /// All the unknowns of the function with these `values`, and what they were divided by.
    fn with_slopes(&mut self, values: ArrayView1<'_, f64>) -> Result<(Vec<f64>, f64)> {
        let mut channels = self.load_vertices::<Row>(values.insert_axis(Axis(1)), 0);
        self.find_slopes(&mut channels.panel)?;
        Ok((channels.panel.iter().map(|row| row[0]).collect(), channels.scales[0]))
    }
}
