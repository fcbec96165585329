//! What a designed field should follow.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView2};

use crate::error::{Ix, Result, Warning, fail};
use crate::field::Field;
use crate::geometry::{Frame, Polylines, Vec3};
use crate::mesh::{Complex, Mesh, MeshKind};

/// A constraint that ends further than this sine (about 0.6 degrees) from an axis conflicts with an earlier one.
const CONFLICT: f64 = 1e-2;
/// A unit direction whose tangential part is shorter than this is normal to the mesh.
const NORMAL: f64 = 1e-6;

/// What [`design_field`](super::design_field) aligns to. By default, the boundary alone.
#[derive(Clone, Debug, PartialEq)]
pub struct DesignOptions {
    pub(super) align_boundary: bool,
    pub(super) crease_angle: Option<f64>,
    pub(super) curvature: f64,
    pub(super) conformal: bool,
    pub(super) lines: bool,
    pub(super) guides: Polylines,
    /// Guides reach at least this share of the side of a square as large as their piece.
    pub(super) least_reach: f64,
    /// A field to follow, and how strongly.
    follow: Option<(Field, f64)>,
    vertices: Vec<usize>,
    directions: Array2<f64>,
}

impl Default for DesignOptions {
    fn default() -> Self {
        let (vertices, directions) = Default::default();
        Self {
            align_boundary: true,
            crease_angle: None,
            curvature: 0.0,
            conformal: false,
            lines: false,
            guides: Polylines::default(),
            least_reach: 0.0,
            follow: None,
            vertices,
            directions,
        }
    }
}

impl DesignOptions {
    /// How firmly the fields of patterns and quads follow the [curvature](Self::curvature). More would let small bumps
    /// turn them. It is public only for the command.
    #[doc(hidden)]
    pub const GENTLE_CURVATURE: f64 = 0.3;

    /// Whether an axis lies along the boundary's normal. It does by default.
    pub fn align_boundary(self, align_boundary: bool) -> Self {
        Self { align_boundary, ..self }
    }

    /// Aligns to the edges where the normal turns by more than this angle, in radians. With `None`, the default, a
    /// curved surface has no creases, and the boundary of a volume has them from 35 degrees on.
    pub fn crease_angle(self, crease_angle: Option<f64>) -> Self {
        Self { crease_angle, ..self }
    }

    /// Draws the crosses on a curved surface to its principal directions, where the two curvatures differ. The strength
    /// has no unit: 0, the default, is off, 1 is gentle and 100 is firm.
    pub fn curvature(self, strength: f64) -> Self {
        Self { curvature: strength, ..self }
    }

    /// Draws the design to a given `field`, which it thus smooths. The strength has no unit: 1 smooths over about a
    /// twentieth of the mesh's size, 100 over a tenth of that, and 0 is off.
    ///
    /// The pull is in proportion to the field's weight, and for [matrices](Field::from_matrices) to the gaps between
    /// their eigenvalues. The boundary, creases and constraints go before it. The first axis stays the field's first.
    pub fn follow(self, field: &Field, strength: f64) -> Self {
        Self { follow: Some((field.clone(), strength)), ..self }
    }

    /// What a design with these options changes of its input, on any mesh: a field to follow that is not square is made so.
    pub fn warnings(&self) -> Vec<Warning> {
        self.followed().and_then(|(field, _)| field.warning_of_squaring()).into_iter().collect()
    }

    /// The field to follow and its strength, unless that is 0.
    pub(super) fn followed(&self) -> Option<(&Field, f64)> {
        self.follow.as_ref().map(|(field, strength)| (field, *strength)).filter(|followed| followed.1 > 0.0)
    }

    /// Whether the weight falls to zero at singularities. By default it is 1 everywhere.
    pub fn conformal(self, conformal: bool) -> Self {
        Self { conformal, ..self }
    }

    /// Lays an axis at each of `vertices` along its row of `directions` (2 or 3 columns), projected to the tangent
    /// plane. This goes before boundary and creases. Name a vertex of a volume twice to fix its whole frame.
    pub fn constraints(self, vertices: &[usize], directions: ArrayView2<'_, f64>) -> Self {
        Self { vertices: vertices.to_vec(), directions: directions.to_owned(), ..self }
    }

    /// Lays the first axis along each of these polylines, which run on or near the mesh. They go before the boundary and
    /// creases, and after constraints. [`design_field_with_warnings`](super::design_field_with_warnings) names those
    /// that are too far from the mesh to steer it.
    pub fn guides(self, guides: Polylines) -> Self {
        Self { guides, ..self }
    }

    /// Whether the first axis is a line field, as stripes need. It then changes places with the second nowhere but along
    /// the edges of a box, though the crosses turn further and may leave the boundary.
    /// It is off by default, and for triangles only.
    pub fn lines(self, lines: bool) -> Self {
        Self { lines, ..self }
    }

    /// For waves whose length is this share of the side of a square as large as the mesh.
    pub(crate) fn least_reach(self, least_reach: f64) -> Self {
        Self { least_reach, ..self }
    }

    pub(super) fn check(&self, mesh: &Mesh) -> Result<()> {
        self.guides.check("guides")?;
        if self.lines && mesh.kind() == MeshKind::Volume {
            fail!(InvalidArgument, "only fields on triangles can be line fields; leave `lines` off for a volume");
        }
        if let Some(angle) = self.crease_angle.filter(|angle| !(0.0..=PI).contains(angle)) {
            fail!(InvalidArgument, "the crease angle is {angle}; it must be between 0 and pi, in radians");
        }
        if !(0.0..f64::INFINITY).contains(&self.curvature) {
            fail!(InvalidArgument, "the curvature strength is {}; it must be finite and not negative", self.curvature);
        }
        if let Some((_, strength)) = self.follow.as_ref().filter(|follow| !(0.0..f64::INFINITY).contains(&follow.1)) {
            fail!(
                InvalidArgument,
                "the strength of the field to follow is {strength}; it must be finite and not negative"
            );
        }
        if self.curvature > 0.0 && mesh.kind() == MeshKind::Volume {
            fail!(
                InvalidArgument,
                "only fields on triangles can follow curvature; leave its strength at 0 for a volume"
            );
        }
        let (count, shape) = (self.vertices.len(), self.directions.dim());
        let (least, columns) = if mesh.kind() == MeshKind::Planar { (2, "2 or 3") } else { (3, "3") };
        if shape.0 != count || (count > 0 && !(least..=3).contains(&shape.1)) {
            fail!(
                InvalidArgument,
                "the constraints' directions must have the shape ({count}, {columns}), not {shape:?}"
            );
        }
        for (row, (&vertex, direction)) in self.vertices.iter().zip(self.directions.rows()).enumerate() {
            let (row, vertices) = (Ix(row), mesh.vertex_count());
            if vertex >= vertices {
                fail!(
                    InvalidArgument,
                    "constraint {row} is at vertex {}, but there are {vertices} vertices",
                    Ix(vertex)
                );
            }
            if !direction.iter().all(|x| x.is_finite()) || direction.iter().all(|&x| x == 0.0) {
                fail!(
                    InvalidArgument,
                    "constraint {row} has the direction {direction}; it must be finite and not zero"
                );
            }
        }
        Ok(())
    }

    /// Calls `constrain(fan, first, second)` for each constrained fan, with its one or two orthonormal directions in its
    /// own coordinates. Any further ones must agree with those.
    pub(super) fn for_constraints(
        &self,
        mesh: &Complex,
        mut constrain: impl FnMut(usize, Vec3, Option<Vec3>),
    ) -> Result<()> {
        let placed =
            self.vertices.iter().enumerate().filter_map(|(row, &vertex)| Some((mesh.node_of_vertex(vertex)?, row)));
        let mut placed: Vec<(usize, usize)> = placed.collect();
        placed.sort_unstable();
        for rows in placed.chunk_by(|a, b| a.0 == b.0) {
            // The first fan gives the vertex its axes, so only there must the directions fit.
            let fans = mesh.node_fans(rows[0].0);
            for fan in fans.clone() {
                match self.directions_at(mesh, fan, rows.iter().map(|&(_, row)| row)) {
                    Ok((first, second)) => constrain(fan, first, second),
                    Err(error) if fan == fans.start => return Err(error),
                    Err(_) => {}
                }
            }
        }
        Ok(())
    }

    fn directions_at(
        &self,
        mesh: &Complex,
        fan: usize,
        rows: impl Iterator<Item = usize>,
    ) -> Result<(Vec3, Option<Vec3>)> {
        let mut axes = Frame([Vec3::ZERO; 3]);
        for row in rows {
            let (name, vertex) = (Ix(row), Ix(self.vertices[row]));
            let mut direction = mesh.fan_frame(fan).coordinates(Vec3::padded(self.directions.row(row)).unit());
            direction.0[mesh.dimension..].fill(0.0);
            if direction.norm() < NORMAL {
                fail!(
                    InvalidArgument,
                    "constraint {name} is normal to the mesh at vertex {vertex}; give a direction along the surface"
                );
            }
            let (direction, [first, second, _]) = (direction.unit(), axes.0);
            if first == Vec3::ZERO {
                axes.0[0] = direction;
            } else if second == Vec3::ZERO && direction.dot(first).abs() <= CONFLICT {
                let second = direction.without(first).unit();
                axes = Frame([first, second, first.cross(second)]);
            } else if axes.0.iter().all(|&axis| direction.without(axis).norm() > CONFLICT) {
                fail!(
                    InvalidArgument,
                    "constraint {name} conflicts with an earlier one at vertex {vertex}; directions at one vertex, or at welded twins, must be parallel or at right angles"
                );
            }
        }
        Ok((axes.0[0], Some(axes.0[1]).filter(|&second| second != Vec3::ZERO)))
    }
}
