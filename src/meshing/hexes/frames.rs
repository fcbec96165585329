//! A frame at each vertex of the even tetrahedra: designed on them, or carried over from the caller's field.

use ndarray::Array2;

use super::solid::Solid;
use super::tets::{Tets, determinant};
use crate::error::{Result, Warning, WarningKind};
use crate::field::{DesignOptions, Field, TensorField, design, nearest_frames, ordered_axes};
use crate::geometry::{Bvh, Frame, Item, Vec3};
use crate::mesh::{Corner, Mesh, MeshOptions};
use crate::meshing::phases::Matching;
use crate::runtime::Job;

pub(super) fn designed_frames(tets: &Tets<'_>, job: &Job) -> Result<Vec<Frame>> {
    let cells: Vec<[u32; 4]> = tets.tets.iter().filter(|tet| !tet.is_ghost()).map(|tet| tet.corners).collect();
    let vertices = Array2::from_shape_fn((tets.vertices.len(), 3), |(v, axis)| tets.vertices[v].point[axis]);
    let elements = Array2::from_shape_fn((cells.len(), 4), |(cell, k)| cells[cell][k] as usize);
    let mesh = Mesh::within(vertices.view(), elements.view(), &MeshOptions::default(), job)?;
    let field = design(&mesh, &DesignOptions::default(), job)?;
    let (axes, complex) = (ordered_axes(&field, &mesh)?, mesh.complex());
    let at = |v: usize| axes(complex.node_fans(complex.node_of_vertex(v)?).start);
    Ok((0..tets.vertices.len()).map(|v| at(v).map_or(Frame::IDENTITY, Frame)).collect())
}

/// The caller's field: the input's tetrahedra, each with the fans at its corners, and the frame of each fan.
pub(super) struct GivenField {
    cells: Bvh<4, [u32; 4]>,
    frames: Vec<Frame>,
}

impl GivenField {
    pub fn new(field: &Field, mesh: &Mesh, solid: &Solid<'_>, warnings: &mut Vec<Warning>, job: &Job) -> Result<Self> {
        let (tensors, complex) = (TensorField::new(field, mesh, job)?, mesh.complex());
        warnings.extend(field.warning_of_tensors());
        if tensors.is_stretched() {
            let text = "the field's frames are skew or stretched, but hexahedra follow only the nearest square frames";
            warnings.push(Warning::new(WarningKind::FieldChanged, text));
        }
        let item = |cell: usize| Item {
            corners: std::array::from_fn(|k| solid.node_point(complex.node(Corner { cell, k }))),
            data: std::array::from_fn(|k| complex.fan(Corner { cell, k }) as u32),
        };
        let cells = Bvh::new((0..complex.cell_count()).map(item).collect());
        Ok(Self { cells, frames: nearest_frames(&tensors, complex, job)? })
    }

    pub fn frames(&self, tets: &Tets<'_>, job: &Job) -> Result<Vec<Frame>> {
        tets.vertices.iter().map(|vertex| job.check().map(|()| self.at(vertex.point))).collect()
    }

    fn at(&self, point: Vec3) -> Frame {
        let nearest = self.cells.nearest_by(point, None, |Item { corners, .. }| {
            (corners.iter().zip(weights(corners, point)).map(|(&corner, weight)| corner * weight).sum(), 0.0)
        });
        let Item { corners, data: fans } = &self.cells.items()[nearest.item];
        let (weights, frames) = (weights(corners, point), fans.map(|fan| self.frames[fan as usize]));
        let heaviest = frames[(0..4).fold(0, |most, k| if weights[k] > weights[most] { k } else { most })];
        let matched = frames.map(|frame| Matching::between(&heaviest, &frame).apply(&frame));
        let [first, second] = [0, 1].map(|a| (0..4).map(|k| matched[k].0[a] * weights[k]).sum::<Vec3>().unit());
        let second = second.without(first).unit();
        Frame([first, second, first.cross(second)])
    }
}

/// The barycentric coordinates of `point`, or those of a point of the tetrahedron nearby if it is outside.
fn weights(corners: &[Vec3; 4], point: Vec3) -> [f64; 4] {
    let sign = determinant(*corners).signum();
    let volumes: [f64; 4] = std::array::from_fn(|k| {
        let mut part = *corners;
        part[k] = point;
        (sign * determinant(part)).max(f64::MIN_POSITIVE)
    });
    let total: f64 = volumes.iter().sum();
    volumes.map(|volume| volume / total)
}
