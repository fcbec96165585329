//! The moves of vertices along the input that give their quads better shapes.
//!
//! Relaxing draws each vertex toward the rectangles that fit its quads best. It is quick, but cannot undo a fold.
//! Polishing is a pattern search on the quads' true cost, for the few vertices that need it.

use std::f64::consts::{SQRT_2, TAU};

use super::distortion::{TINY, distortion_of, facing, misalignment, stretch};
use crate::error::Result;
use crate::geometry::{Stretch, Vec3};
use crate::runtime::Job;
use crate::surface::{NONE, Part, Quads, Reference, Vertex, direction};

/// How far a quad's ideal is from the nearest rectangle, toward the nearest square. More would undo the spacing.
const SQUARENESS: f64 = 0.2;
/// The same around an edit, whose new quads start with no useful proportions.
const LOCAL_SQUARENESS: f64 = 0.4;
/// Steps are lengthened by these factors, which must stay below 2. Gauss-Seidel sweeps bear more than Jacobi's.
const JACOBI_OVERRELAXATION: f64 = 1.5;
const GAUSS_SEIDEL_OVERRELAXATION: f64 = 1.7;
/// Projecting costs more than a step, which is tangent anyway. So around an edit it is done once in so many sweeps.
const SWEEPS_PER_PROJECTION: usize = 4;
/// A quad is a sliver when it is this many times as long as wide.
const SLIVER: f64 = 4.0;
/// Its weight grows with the square of its aspect up to this many times that, so that it cannot silence the others.
const MOST_SLIVER_FACTOR: f64 = 5.0;
/// The share of a sliver's skew that one step takes out. It is under a half, since the short side's other end moves too.
const SLIVER_STEP: f64 = 0.3;
/// A vertex on a curve goes at most this share of the way to a neighbour: under a half, so that two cannot cross.
const LONGEST_SLIDE: f64 = 0.4;
/// A vertex was drawn out nearly along its normal if less than this of that direction's square is tangent. It is then
/// held back less and less, since that remainder is mostly noise.
const LEAST_TANGENT_SQUARE: f64 = 0.1;

/// The first step of polishing, as a share of the mean edge: too short to pass a neighbour at once.
const FIRST_STEP: f64 = 0.2;
/// The steps that one polish tries; enough to cross a quad, or to shrink to a hundredth of it.
const SEARCH_STEPS: usize = 5;
/// A step that gains nothing is divided by this.
const STEP_DIVISOR: f64 = 3.0;
/// The shares of the move that are tried on the input itself, which curves away from the plane of the search.
const MOVE_SHARES: [f64; 2] = [1.0, 0.4];
/// The directions in which a search on the input looks.
const SEARCH_DIRECTIONS: usize = 6;
/// An edge shorter than this share of the size is crowded. Shapes alone would let a folded quad shrink to nothing.
const CROWDED: f64 = 0.3;
/// The cost of an edge of half that length, and the factor of shortness beyond which it grows no more. Together they
/// stay far below the cost of a fold.
const CROWDING: f64 = 0.2;
const MOST_CROWDING: f64 = 10.0;

/// Moves all vertices at once, in Jacobi sweeps.
pub(super) fn relax(mesh: &mut Quads, reference: &Reference, sweeps: usize, job: &Job) -> Result<()> {
    for _ in 0..sweeps {
        mesh.move_vertices(job, |mesh, v| {
            let (step, normal) = pull(mesh, reference, v, SQUARENESS);
            let target = mesh.point(v) + allowed(mesh, v, step * JACOBI_OVERRELAXATION, normal);
            let mut vertex = mesh.vertices[v];
            reference.project(&mut vertex, target, normal);
            vertex
        })?;
    }
    Ok(())
}

/// Moves `vertices` one after another, in Gauss-Seidel sweeps. The last leaves them on the input.
pub(super) fn relax_some(mesh: &mut Quads, reference: &Reference, vertices: &[usize], sweeps: usize) {
    for sweeps_left in (0..sweeps).rev() {
        for &v in vertices {
            let (step, normal) = pull(mesh, reference, v, LOCAL_SQUARENESS);
            let target = mesh.point(v) + allowed(mesh, v, step * GAUSS_SEIDEL_OVERRELAXATION, normal);
            if sweeps_left % SWEEPS_PER_PROJECTION == 0 {
                reference.project(&mut mesh.vertices[v], target, normal);
            } else {
                mesh.vertices[v].point = target;
            }
        }
    }
}

/// The step to where the quads at `v` would have it, if each were the rectangle that fits it best; and the normal there.
/// Under a stretch, that is the parallelogram that a rectangle becomes. Near a guide, it is turned toward that.
fn pull(mesh: &Quads, reference: &Reference, v: usize, squareness: f64) -> (Vec3, Vec3) {
    let (mut sum, mut total, mut normal) = (Vec3::ZERO, f64::MIN_POSITIVE, Vec3::ZERO);
    for &face in &mesh.around[v] {
        let corners = mesh.from(face, v);
        let (points, stretch) = (corners.map(|corner| mesh.point(corner)), stretch(mesh, reference, face));
        let [p, q, r, s] = stretch.as_ref().map_or(points, |stretch| points.map(|point| stretch.undo(point)));
        let restored = |step: Vec3| stretch.as_ref().map_or(step, |stretch| stretched_step(mesh, v, step, stretch));
        // From the quad's centre to the middles of two of its sides.
        let along = (q - p + r - s) * 0.25;
        let across = (s - p + r - q) * 0.25;
        let (width, height) = (along.norm(), across.norm());
        // The diagonals of a rhombus are at right angles.
        let first = direction(along * height + across * width);
        let second = direction(along * height - across * width);
        let mean = (width + height) / 2.0;
        let half_gap = (1.0 - squareness) * (width - height) / 2.0;
        let mut arm = (first * mean + second * half_gap) * SQRT_2;
        if let Some((angle, weight)) = misalignment(mesh, reference, face) {
            let (sin, cos) = (angle * weight).sin_cos();
            arm = arm * cos + second.cross(first).cross(arm) * sin;
        }
        let target = (p + q + r + s) * 0.25 - arm;
        let weight = 1.0 / (mean * mesh.vertices[corners[2]].size).max(TINY);
        sum += restored(target - p) * weight;
        total += weight;
        normal += stretch.as_ref().map_or(along.cross(across), |stretch| stretch.undo(along.cross(across)));

        // The angles of a sliver hang on its short sides, which the fit hardly sees.
        let (long, short_side, aspect) =
            if width > height { (along, s - p, width / height) } else { (across, q - p, height / width) };
        if aspect > SLIVER {
            let extra = weight * (aspect / SLIVER).min(MOST_SLIVER_FACTOR).powi(2) - weight;
            sum += restored(long) * (SLIVER_STEP * extra * short_side.dot(long) / long.dot(long));
            total += extra;
        }
    }
    (sum * (1.0 / total), direction(normal))
}

/// On the surface, a `step` of `v` that was found with the `stretch` undone. On a curve, only its part along that
/// counts, and it must be taken before the stretch makes it slant.
fn stretched_step(mesh: &Quads, v: usize, step: Vec3, stretch: &Stretch) -> Vec3 {
    if !matches!(mesh.vertices[v].part, Part::Curve(_)) {
        return stretch.apply(step);
    }
    let [before, after] = mesh.along_curve(v).map(|end| direction(mesh.point(end) - mesh.point(v)));
    let tangent = direction(stretch.undo(after - before));
    stretch.apply(tangent * step.dot(tangent))
}

/// What `v` may take of `step`: along its patch or curve, not past a neighbour, and not back from where it was drawn.
fn allowed(mesh: &Quads, v: usize, step: Vec3, normal: Vec3) -> Vec3 {
    match mesh.vertices[v].part {
        Part::Corner => Vec3::ZERO,
        Part::Patch(_) => {
            let drawn = mesh.vertices[v].drawn.without(normal);
            let backwards = step.dot(drawn).min(0.0) / drawn.dot(drawn).max(LEAST_TANGENT_SQUARE);
            step.without(normal) - drawn * backwards
        }
        Part::Curve(_) => {
            let [before, after] = mesh.along_curve(v).map(|end| mesh.point(end) - mesh.point(v));
            let tangent = direction(after - before);
            tangent * step.dot(tangent).clamp(-LONGEST_SLIDE * before.norm(), LONGEST_SLIDE * after.norm())
        }
    }
}

/// The quads at a vertex, as they bear on where it should be.
struct Star {
    /// Each quad's corners from the vertex on, and the input's normal and stretch there.
    quads: Vec<([Vec3; 4], Vec3, Option<Stretch>)>,
    size: f64,
    normal: Vec3,
    mean_edge: f64,
}

impl Star {
    fn new(mesh: &Quads, reference: &Reference, v: usize) -> Self {
        let quad = |&face: &usize| {
            let points = mesh.from(face, v).map(|corner| mesh.point(corner));
            (points, facing(mesh, reference, face), stretch(mesh, reference, face))
        };
        let quads: Vec<_> = mesh.around[v].iter().map(quad).collect();
        let normal = direction(quads.iter().map(|&(_, facing, _)| facing).sum());
        let edges: f64 = quads.iter().map(|(corners, ..)| (corners[1] - corners[0]).norm()).sum();
        Self { size: mesh.vertices[v].size, normal, mean_edge: edges / quads.len() as f64, quads }
    }

    /// With the vertex at `point`.
    fn cost(&self, point: Vec3) -> f64 {
        let mut sum = 0.0;
        for &([_, q, r, s], facing, ref stretch) in &self.quads {
            let edge = stretch.as_ref().map_or(q - point, |stretch| stretch.undo(q - point));
            let crowding = (CROWDED * self.size / edge.norm()).clamp(1.0, MOST_CROWDING) - 1.0;
            sum += distortion_of([point, q, r, s], facing, stretch.as_ref()).cost + CROWDING * crowding;
        }
        sum
    }

    /// The one of `others` that costs least, if that is less than at the `start`.
    fn best(&self, start: Vertex, others: impl Iterator<Item = Vertex>) -> Vertex {
        let costs = std::iter::once(start).chain(others).map(|vertex| (self.cost(vertex.point), vertex));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(start, |(_, vertex)| vertex)
    }
}

/// Moves `v` to where its quads cost less, by trying steps in a few directions. This also unfolds them.
pub(super) fn polish(mesh: &mut Quads, reference: &Reference, v: usize) {
    let start = mesh.vertices[v];
    if start.part == Part::Corner {
        return;
    }
    let star = Star::new(mesh, reference, v);
    let normal = star.normal;
    let directions: &[Vec3] = if start.is_free() {
        let first = normal.perpendicular();
        &[first, -first, normal.cross(first), first.cross(normal)]
    } else {
        let along = direction(mesh.point(mesh.along_curve(v)[0]) - start.point);
        &[along, -along]
    };
    let before = star.cost(start.point);
    let cost = |offset: Vec3| star.cost(start.point + offset);
    let Some(best) = pattern_search(cost, before, directions, FIRST_STEP * star.mean_edge) else { return };

    for share in MOVE_SHARES {
        let mut vertex = start;
        reference.project(&mut vertex, start.point + allowed(mesh, v, best * share, normal), normal);
        if star.cost(vertex.point) < before {
            mesh.vertices[v] = vertex;
            return;
        }
    }
}

/// Moves `v` to the best of a few points of the input that are this `share` of its edges away, if that is better.
/// It is slower than polishing, but is not misled where the input is far from flat.
pub(super) fn search_around(mesh: &mut Quads, reference: &Reference, v: usize, share: f64) {
    let start = mesh.vertices[v];
    if start.part == Part::Corner || !mesh.has_vertex(v) {
        return;
    }
    let star = Star::new(mesh, reference, v);
    let steps: Vec<Vec3> = if start.is_free() {
        circle(star.normal, share * star.mean_edge).collect()
    } else {
        mesh.along_curve(v).map(|end| (mesh.point(end) - start.point) * share).to_vec()
    };
    let moved = |step: Vec3| {
        let mut vertex = start;
        reference.project(&mut vertex, start.point + step, star.normal);
        vertex
    };
    mesh.vertices[v] = star.best(start, steps.into_iter().map(moved));
}

/// The same for a vertex on a curve or corner, which may leave it for any patch around. It then stays where it is put.
pub(super) fn search_off_curve(mesh: &mut Quads, reference: &Reference, v: usize, share: f64) {
    let (start, star) = (mesh.vertices[v], Star::new(mesh, reference, v));
    let mut moved = Vec::new();
    for (&face, &(_, facing, _)) in mesh.around[v].iter().zip(&star.quads) {
        for step in circle(facing, share * star.mean_edge) {
            let point = reference.foot(mesh.faces[face].patch, start.point + step, Vec3::ZERO, NONE, 0.0).point;
            moved.push(Vertex { point, part: Part::Corner, ..start });
        }
    }
    mesh.vertices[v] = star.best(start, moved.into_iter());
}

/// Steps of one `length` in all directions across a `normal`.
fn circle(normal: Vec3, length: f64) -> impl Iterator<Item = Vec3> {
    let first = normal.perpendicular() * length;
    let turns = (0..SEARCH_DIRECTIONS).map(|k| (TAU * k as f64 / SEARCH_DIRECTIONS as f64).sin_cos());
    turns.map(move |(sin, cos)| first * cos + normal.cross(first) * sin)
}

/// An offset that costs less than `at_zero`, if steps along `directions` find one.
fn pattern_search(cost: impl Fn(Vec3) -> f64, at_zero: f64, directions: &[Vec3], mut step: f64) -> Option<Vec3> {
    let (mut least, mut best) = (at_zero, Vec3::ZERO);
    for _ in 0..SEARCH_STEPS {
        let (from, cost_there) = (best, least);
        for &direction in directions {
            let offset = from + direction * step;
            let found = cost(offset);
            if found < least {
                (least, best) = (found, offset);
            }
        }
        if least == cost_there {
            step /= STEP_DIVISOR;
        }
    }
    (least < at_zero).then_some(best)
}
