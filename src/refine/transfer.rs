//! Carrying values from a mesh to any points, each of which takes them from the nearest point of the mesh.

use std::collections::BTreeMap;

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::stencils::Stencils;
use crate::error::{Ix, Result, fail};
use crate::geometry::{LARGEST_COORDINATE, Located, Locator, Vec3};
use crate::mesh::{Input, MeshKind, check_shapes};
use crate::runtime::{Job, Runtime};

const PHASE: &str = "finding the nearest points";
/// A point takes at most about this many bytes, while it is located and afterwards.
const BYTES_PER_POINT: usize = 320;
/// Progress is reported after so many points.
const POINTS_PER_REPORT: usize = 1 << 14;

/// Where the points of a [`Transfer`] may look. By default, anywhere on the mesh.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TransferOptions {
    regions: Option<(Vec<usize>, Vec<usize>)>,
}

impl TransferOptions {
    /// An id for each element, such as its material or UV island, and one for each point. A point then takes the nearest
    /// point of its own region, so that values which jump at a border are not mixed.
    pub fn regions(self, of_elements: &[usize], of_points: &[usize]) -> Self {
        Self { regions: Some((of_elements.to_vec(), of_points.to_vec())) }
    }
}

/// What the rows of values on a mesh belong to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Per {
    /// Told by their number; vertices in a tie.
    #[default]
    Auto,
    /// A row for each vertex, interpolated linearly.
    Vertex,
    /// A row for each element, which a point takes as it is.
    Element,
    /// A row for each corner of one element after another, as UVs have, interpolated linearly within the element.
    Corner,
}

/// Where some points lie on a mesh, and so how its values and fields are carried to them.
///
/// ```
/// use frameop::ndarray::array;
/// use frameop::{Runtime, Transfer, TransferOptions};
///
/// let (vertices, triangles) = (array![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], array![[0, 1, 2]]);
/// let (points, options) = (array![[0.5, -1.0]], TransferOptions::default());
/// let transfer = Transfer::new(vertices.view(), triangles.view(), points.view(), &options, &Runtime::default())?;
/// assert_eq!(transfer.carry(array![[10.0], [20.0], [30.0]].view())?, array![[15.0]]);
/// # Ok::<(), frameop::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Transfer {
    elements: Vec<usize>,
    weights: Array2<f64>,
    distances: Vec<f64>,
    /// The vertices of each point's element.
    sources: Array2<usize>,
    positions: Array2<f64>,
    element_count: usize,
    memory_limit: u64,
}

impl Transfer {
    /// Finds the nearest point of a mesh of triangles or tetrahedra to each of `points` (p x 2 or p x 3).
    ///
    /// The mesh may be any heap of elements. Those without area or volume are passed over.
    pub fn new(
        vertices: ArrayView2<'_, f64>,
        elements: ArrayView2<'_, usize>,
        points: ArrayView2<'_, f64>,
        options: &TransferOptions,
        runtime: &Runtime,
    ) -> Result<Self> {
        check_shapes(vertices, elements)?;
        let (count, corners) = (points.nrows(), elements.ncols());
        runtime.run(elements.nrows().saturating_add(count), |job| {
            job.report(PHASE, 0.0)?;
            let of_mesh = Locator::BYTES_PER_SIMPLEX * elements.nrows() + 2 * size_of::<Vec3>() * vertices.nrows();
            job.check_memory("the transfer", 0, BYTES_PER_POINT.saturating_mul(count).saturating_add(of_mesh))?;
            let input = Input::new(vertices, elements)?;
            let found = locate(&input, &targets(&input, points)?, options, job)?;
            Ok(Self {
                elements: found.iter().map(|found| found.simplex).collect(),
                weights: Array2::from_shape_fn((count, corners), |(point, k)| found[point].weights[k]),
                distances: found.iter().map(|found| found.distance * input.scale).collect(),
                sources: Array2::from_shape_fn((count, corners), |(point, k)| elements[[found[point].simplex, k]]),
                positions: vertices.to_owned(),
                element_count: elements.nrows(),
                memory_limit: job.memory_limit(),
            })
        })
    }

    /// For each point, the element that holds its nearest point.
    pub fn elements(&self) -> &[usize] {
        &self.elements
    }

    /// For each point, the barycentric weights of that element's corners. They are not negative, and sum to 1.
    pub fn weights(&self) -> ArrayView2<'_, f64> {
        self.weights.view()
    }

    /// How far each point is from its nearest point. It is 0 inside a volume.
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The `values` at the points. They have any number of columns, and a row for each vertex, each element or each
    /// corner of an element; see [`Per`].
    pub fn carry(&self, values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        self.carry_per(values, Per::Auto)
    }

    /// As [`carry`](Self::carry), where the number of rows does not tell what they belong to.
    pub fn carry_per(&self, values: ArrayView2<'_, f64>, per: Per) -> Result<Array2<f64>> {
        let ((vertices, elements), corners) = (self.counts(), self.sources.ncols());
        let choices = [
            (Per::Vertex, vertices, "vertices"),
            (Per::Element, elements, "elements"),
            (Per::Corner, corners * elements, "corners of elements"),
        ];
        let choices = choices.into_iter().filter(|choice| per == Per::Auto || per == choice.0);
        match choices.clone().find(|choice| choice.1 == values.nrows()) {
            Some((Per::Element, ..)) => self.stencils().inherit(values, &self.elements),
            Some((Per::Corner, ..)) => {
                self.stencils().check_room("the points' corners", self.sources.len())?;
                let sources =
                    Array2::from_shape_fn(self.sources.dim(), |(point, k)| corners * self.elements[point] + k);
                Stencils { sources: sources.view(), ..self.stencils() }.interpolate(values)
            }
            Some(_) => self.stencils().interpolate(values),
            None => {
                let needs: Vec<_> = choices.map(|(_, count, name)| format!("the {count} {name}")).collect();
                let (rows, needs) = (values.nrows(), needs.join(", or of "));
                fail!(InvalidArgument, "the values to carry have {rows} rows; give one for each of {needs}")
            }
        }
    }

    /// The numbers of the mesh's vertices and elements.
    pub(crate) fn counts(&self) -> (usize, usize) {
        (self.positions.nrows(), self.element_count)
    }

    pub(crate) fn stencils(&self) -> Stencils<'_> {
        Stencils {
            sources: self.sources.view(),
            weights: self.weights.view(),
            positions: self.positions.view(),
            held: 2 * (self.sources.len() + self.elements.len()) + self.positions.len(),
            memory_limit: self.memory_limit,
        }
    }
}

/// The checked `points`, in the units of `input`.
fn targets(input: &Input, points: ArrayView2<'_, f64>) -> Result<Vec<Vec3>> {
    let ((rows, columns), is_planar) = (points.dim(), input.kind == MeshKind::Planar);
    if columns != 3 && !(columns == 2 && is_planar) {
        let needs = if is_planar { "2 or 3" } else { "3" };
        fail!(InvalidArgument, "the points must have {needs} columns, but the shape is {rows} x {columns}");
    }
    if let Some(((point, _), x)) = points.indexed_iter().find(|(_, x)| x.is_nan() || x.abs() > LARGEST_COORDINATE) {
        fail!(
            InvalidArgument,
            "point {} has the coordinate {x:e}; coordinates must be finite and below {LARGEST_COORDINATE:e}",
            Ix(point)
        );
    }
    let lift = if columns == 2 { Vec3::AXES[2] * input.triangle(0)[0][2] } else { Vec3::ZERO };
    Ok(points.outer_iter().map(|point| Vec3::padded(point) * input.scale.recip() + lift).collect())
}

fn locate(input: &Input, targets: &[Vec3], options: &TransferOptions, job: &Job) -> Result<Vec<Located>> {
    if let Some((of_elements, of_points)) = &options.regions {
        for (name, given, count) in
            [("elements", of_elements.len(), input.elements.len()), ("points", of_points.len(), targets.len())]
        {
            if given != count {
                fail!(InvalidArgument, "there are {given} regions for {count} {name}; give one for each");
            }
        }
    }
    let of_element = |element: usize| options.regions.as_ref().map_or(0, |regions| regions.0[element]);
    let of_point = |point: usize| options.regions.as_ref().map_or(0, |regions| regions.1[point]);
    // The elements of each region that has a point.
    let mut members: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    (0..targets.len()).for_each(|point| _ = members.entry(of_point(point)).or_default());
    for element in (0..input.elements.len()).filter(|&element| !input.is_flat(element)) {
        job.check()?;
        members.entry(of_element(element)).and_modify(|members| members.push(element));
    }
    if let Some(point) = (0..targets.len()).find(|&point| members[&of_point(point)].is_empty()) {
        if options.regions.is_none() {
            fail!(InvalidMesh, "every element is flat");
        }
        fail!(InvalidArgument, "point {} is in a region that has no elements, or only flat ones", Ix(point));
    }
    let dimension = if input.kind == MeshKind::Volume { 3 } else { 2 };
    let corner = |element: usize, k: usize| input.points[input.elements[element][k] as usize];
    let locator = |(region, members): (usize, Vec<usize>)| {
        job.check().map(|()| (region, Locator::new(dimension, members.into_iter(), corner)))
    };
    let locators: BTreeMap<usize, Locator> = members.into_par_iter().map(locator).collect::<Result<_>>()?;

    let mut found = Vec::with_capacity(targets.len());
    for start in (0..targets.len()).step_by(POINTS_PER_REPORT) {
        job.report(PHASE, start as f64 / targets.len() as f64)?;
        let batch = (start..targets.len().min(start + POINTS_PER_REPORT)).into_par_iter();
        let locate = |point: usize| job.check().map(|()| locators[&of_point(point)].locate(targets[point]));
        found.extend(batch.map(locate).collect::<Result<Vec<_>>>()?);
    }
    Ok(found)
}
