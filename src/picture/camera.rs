//! Where a mesh is seen from, and the parallel projection that fits it into a picture.

use glam::{Mat3, Vec3};
use ndarray::{ArrayView1, ArrayView2};

/// What to take out of a volume, to show its inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Cut {
    /// The eighth nearest to the viewer
    #[default]
    Corner,
    /// The half nearest to the viewer
    Half,
    /// Nothing
    None,
}

/// How to look at a mesh. What is left out is chosen from the mesh's proportions.
#[derive(Clone, Copy, Debug, Default)]
pub struct View {
    /// From the mesh towards the viewer.
    pub from: Option<Vec3>,
    pub up: Option<Vec3>,
    pub cut: Cut,
}

/// Takes the mesh's coordinates to the picture's: x to the right, y down and z towards the viewer, all in pixels.
pub struct Camera {
    /// The middle of the bounding box. It is taken off in double precision, so that any offset and scale will do.
    centre: [f64; 3],
    extent: f64,
    turn: Mat3,
    zoom: f32,
    shift: Vec3,
    pub width: usize,
    pub height: usize,
    /// Whether the mesh lies in the plane of the picture.
    pub flat: bool,
}

impl Camera {
    /// Fits the vertices `used` into a picture whose longer side is `size`.
    pub fn new(vertices: ArrayView2<f64>, used: &[usize], view: View, size: usize) -> Self {
        let (mut centre, mut extents) = ([0.0; 3], [0.0; 3]);
        for (axis, column) in vertices.columns().into_iter().enumerate() {
            let low = used.iter().map(|&vertex| column[vertex]).fold(f64::INFINITY, f64::min);
            let high = used.iter().map(|&vertex| column[vertex]).fold(f64::NEG_INFINITY, f64::max);
            (centre[axis], extents[axis]) = (low / 2.0 + high / 2.0, high - low);
        }
        let extent = extents.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let extents = Vec3::from(extents.map(|length| (length / extent) as f32));
        let turn = orientation(extents, view);
        let flat = turn.row(2).abs().dot(extents) < 1e-6;
        let mut camera = Self { centre, extent, turn, zoom: 1.0, shift: Vec3::ZERO, width: 0, height: 0, flat };

        let points = used.iter().map(|&vertex| camera.point(vertices.row(vertex)));
        let (low, high) = points.fold((Vec3::MAX, Vec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
        let margin = 0.02 * size as f32;
        camera.zoom = (size as f32 - 2.0 * margin) / (high - low).truncate().max_element().max(1e-3);
        camera.shift = margin - camera.zoom * low;
        let corner = (camera.zoom * (high - low) + 2.0 * margin).round();
        (camera.width, camera.height) = (corner.x as usize, corner.y as usize);
        camera
    }

    pub fn point(&self, point: ArrayView1<f64>) -> Vec3 {
        let coordinate = |axis: usize| point.get(axis).map_or(0.0, |x| (x - self.centre[axis]) / self.extent) as f32;
        self.zoom * self.turn(Vec3::from([0, 1, 2].map(coordinate))) + self.shift
    }

    /// A direction of the mesh's space in the picture's, at the same length.
    pub fn turn(&self, direction: Vec3) -> Vec3 {
        self.turn * direction
    }

    /// A view from the same side, whatever the proportions of its mesh.
    pub fn view(&self) -> View {
        View { from: Some(self.turn.row(2)), up: Some(-self.turn.row(1)), cut: Cut::None }
    }

    /// The middle of the bounding box.
    pub fn middle(&self) -> Vec3 {
        self.shift
    }
}

/// By default, faces the broadest side of the bounding box, from a little above and to the right unless it is flat.
fn orientation(extents: Vec3, view: View) -> Mat3 {
    let thinnest = [2, 1, 0].into_iter().find(|&axis| extents[axis] <= 1.1 * extents.min_element()).unwrap_or(2);
    let (front, up) = [(Vec3::X, Vec3::Y), (Vec3::NEG_Y, Vec3::Z), (Vec3::Z, Vec3::Y)][thinnest];
    let up = view.up.unwrap_or(up).normalize();
    let across = |axis: Vec3, wanted: Vec3| {
        let rest = wanted.reject_from_normalized(axis);
        if rest.length() > 1e-3 { rest.normalize() } else { axis.any_orthonormal_vector() }
    };
    let oblique = across(up, front) + 0.55 * up.cross(across(up, front)) + 0.45 * up;
    let from = view.from.unwrap_or(if extents[thinnest] < 1e-6 { front } else { oblique }).normalize();
    let up = across(from, up);
    Mat3::from_cols(up.cross(from), -up, from).transpose()
}
