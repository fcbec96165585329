//! Finds the walls that are too thin for the hexahedra, by rays from the boundary through the input's tetrahedra.

use super::manifold::open_faces;
use super::shape::TETRAHEDRON_FACES as FACES;
use super::solid::Solid;
use crate::error::{Result, Warning, WarningKind, fail};
use crate::geometry::Vec3;
use crate::graph::NONE;
use crate::runtime::Job;
use crate::surface::direction;

/// A wall is thin under this share of an edge. It then gets flat hexahedra, or other cells.
const THIN: f64 = 0.4;
/// Thin walls get a warning from this area on, both sides counted. The rim of any blade has a little.
const NOTABLE_AREA: f64 = 4.0;
/// The two sides of a wall are parallel to within the angle of this cosine, 25 degrees.
const PARALLEL: f64 = 0.9;
/// A solid whose walls are on the mean thinner than this is refused. It would take over ten times the cells that were
/// asked for.
const THINNEST_MEAN: f64 = 0.1;
/// A ray is given up after so many tetrahedra, since inverted ones could lead it in a circle.
const MOST_STEPS: usize = 200;

/// The place where thin walls matter most.
struct ThinWalls {
    point: Vec3,
    thickness: f64,
    /// Of all thin walls.
    area: f64,
}

/// Fails if the solid is far too thin for its hexahedra, and gives a warning if parts of it are.
pub(super) fn check_walls(solid: &Solid<'_>, job: &Job) -> Result<Option<Warning>> {
    let (walls, mean) = (thin_walls(solid, job)?, 2.0 * solid.volume() / solid.boundary.area());
    if mean < THINNEST_MEAN {
        let (point, thickness) = walls.map_or((solid.points[0], mean), |walls| (walls.point, walls.thickness));
        fail!(InvalidArgument, "the count is too low for the walls: {}", advice(solid, point, thickness));
    }
    Ok(walls.filter(|walls| walls.area >= NOTABLE_AREA).map(|walls| {
        let advice = advice(solid, walls.point, walls.thickness);
        let text = format!("the count is too low for some walls, which get flat hexahedra or other cells: {advice}");
        Warning::new(WarningKind::TargetMissed, text)
    }))
}

fn advice(solid: &Solid<'_>, point: Vec3, thickness: f64) -> String {
    let edge = solid.unit * solid.mesh.scale;
    format!(
        "near vertex {} the solid is {:.2e} thick, and the hexahedra have edges of {edge:.2e}; ask for edges of at \
         most twice that thickness, which is a count of {:.0}",
        solid.vertex_near(point),
        thickness * edge,
        (solid.volume() / (2.0 * thickness).powi(3)).ceil()
    )
}

fn thin_walls(solid: &Solid<'_>, job: &Job) -> Result<Option<ThinWalls>> {
    let mut thin = Vec::new();
    for (cell, k) in open_faces(&solid.across) {
        job.check()?;
        let [a, b, c] = face(solid, cell, k);
        let (middle, inward) = ((a + b + c) * (1.0 / 3.0), (b - a).cross(c - a) * 0.5);
        thin.extend(
            thickness(solid, cell, middle, direction(inward)).map(|thickness| (thickness, inward.norm(), middle)),
        );
    }
    // The place is the one that a quarter of the area is thinner than, so that no speck decides.
    thin.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (area, mut passed) = (thin.iter().map(|wall| wall.1).sum::<f64>(), 0.0);
    let place = thin.into_iter().find(|wall| {
        passed += wall.1;
        passed >= area / 4.0
    });
    Ok(place.map(|(thickness, _, point)| ThinWalls { point, thickness, area }))
}

fn face(solid: &Solid<'_>, cell: usize, k: usize) -> [Vec3; 3] {
    FACES[k].map(|corner| solid.points[solid.cells[cell][corner] as usize])
}

/// How far a ray from `start` in `cell` runs to the other side, if that makes a thin wall.
fn thickness(solid: &Solid<'_>, mut cell: usize, start: Vec3, ray: Vec3) -> Option<f64> {
    for _ in 0..MOST_STEPS {
        let exits = (0..4).filter_map(|k| {
            let [a, b, c] = face(solid, cell, k);
            let outward = direction((c - a).cross(b - a));
            (outward.dot(ray) > 0.0).then(|| ((a - start).dot(outward) / outward.dot(ray), outward.dot(ray), k))
        });
        let (distance, cosine, k) = exits.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|exit| exit.0 < THIN)?;
        match solid.across[cell][k] {
            NONE => return (cosine > PARALLEL && distance > 0.0).then_some(distance),
            next => cell = next as usize,
        }
    }
    None
}
