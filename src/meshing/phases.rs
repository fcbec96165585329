//! Two phases at each node of a graph that differ along its links as nearly as they can by what the links say.
//!
//! Each phase is a complex number, so the misfit is quadratic, and a line of the grid may end at a zero. The numbers are
//! drawn ever more firmly to unit length while Gauss and Seidel's sweeps lower the misfit, on ever finer graphs.

use std::array::from_fn;

use crate::error::Result;
use crate::geometry::noise;
use crate::graph::Lists;
use crate::runtime::Job;
use crate::surface::NONE;

/// The pull to unit length at each stage, as a share of the links' pull.
const FIRMNESS: [f32; 4] = [0.003, 0.01, 0.03, 0.1];
/// The sweeps of a stage on the finest graph. Coarser ones are cheap, and take more.
const SWEEPS: f64 = 6.0;
const OVERRELAXATION: f32 = 1.7;
/// The weight of a `Hold`; a link has 1.
const HOLD: f32 = 30.0;

/// The real and imaginary part of the first number, then of the second.
type State = [f32; 4];
/// By columns.
type Matrix = [State; 4];

/// What a node's two numbers must be.
#[derive(Clone, Copy)]
pub(super) enum Hold {
    Free,
    Equal,
    EqualAndReal,
}

/// Quarter turns, each of which takes `(a, b)` to `(conj b, a)`, and then a complex factor for each number.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    turns: u8,
    factors: [f32; 4],
}

/// The numbers at the first end should be the `shift` of those at the second.
pub(super) struct Link {
    pub ends: [usize; 2],
    pub shift: Shift,
}

impl Shift {
    const NOTHING: Self = Self { turns: 0, factors: [1.0, 0.0, 1.0, 0.0] };

    pub fn new(turns: usize, [a, b]: [f64; 2]) -> Self {
        Self { turns: turns as u8, factors: [a.cos(), a.sin(), b.cos(), b.sin()].map(|x| x as f32) }
    }

    #[inline(always)]
    fn apply(&self, &[x, y, z, w]: &State) -> State {
        let [x, y, z, w] = [[x, y, z, w], [z, -w, x, y], [x, -y, z, -w], [z, w, x, -y]][usize::from(self.turns & 3)];
        let [a, b, c, d] = self.factors;
        [a * x - b * y, a * y + b * x, c * z - d * w, c * w + d * z]
    }

    /// This shift times `matrix`.
    fn times(&self, matrix: &Matrix) -> Matrix {
        matrix.map(|column| self.apply(&column))
    }

    fn after(&self, other: &Self) -> Self {
        Self { turns: (self.turns + other.turns) % 4, factors: self.apply(&other.factors) }
    }

    /// The inverse, for factors of unit length.
    fn transposed(&self) -> Self {
        let [a, b, c, d] = self.factors;
        Self { turns: (4 - self.turns) % 4, ..Self::NOTHING }.after(&Self { turns: 0, factors: [a, -b, c, -d] })
    }

    fn strength(&self) -> f32 {
        let [a, b, c, d] = self.factors;
        ((a * a + b * b).sqrt() + (c * c + d * d).sqrt()) / 2.0
    }
}

fn identity() -> Matrix {
    from_fn(|i| from_fn(|j| f32::from(i == j)))
}

fn transposed(matrix: &Matrix) -> Matrix {
    from_fn(|i| from_fn(|j| matrix[j][i]))
}

/// By Gauss and Jordan's elimination, for a positive definite matrix.
fn inverse(mut matrix: Matrix) -> Matrix {
    for k in 0..4 {
        let pivot = 1.0 / std::mem::replace(&mut matrix[k][k], 1.0);
        matrix[k] = matrix[k].map(|x| x * pivot);
        for i in (0..4).filter(|&i| i != k) {
            let factor = std::mem::take(&mut matrix[i][k]);
            matrix[i] = from_fn(|j| matrix[i][j] - factor * matrix[k][j]);
        }
    }
    matrix
}

/// `sum + factor * part`.
#[inline(always)]
fn plus(sum: State, factor: f32, part: State) -> State {
    from_fn(|i| sum[i] + factor * part[i])
}

fn add(sum: &mut Matrix, factor: f32, part: &Matrix) {
    *sum = from_fn(|k| plus(sum[k], factor, part[k]));
}

#[inline(always)]
fn times(matrix: &Matrix, state: State) -> State {
    (0..4).fold([0.0; 4], |sum, k| plus(sum, state[k], matrix[k]))
}

#[inline(always)]
fn unit([a, b, c, d]: State) -> State {
    let [first, second] = [a * a + b * b, c * c + d * d].map(|square| 1.0 / (square + 1e-30).sqrt());
    [a * first, b * first, c * second, d * second]
}

/// The misfit is the sum over the nodes of `z' (own z - sum of shift z_other)`.
struct Graph {
    own: Vec<Matrix>,
    starts: Vec<usize>,
    links: Vec<(u32, Shift)>,
}

/// The two phases at each node.
pub(super) fn best_phases(holds: Vec<Hold>, links: Vec<Link>, seed: usize, job: &Job) -> Result<Vec<[f64; 2]>> {
    let ends = Lists::group(holds.len(), links.iter().flat_map(|link| link.ends).zip(0..));
    let mut graph = Graph { own: Vec::new(), starts: vec![0], links: Vec::with_capacity(ends.total()) };
    let allowed = |hold: Hold| -> Matrix {
        from_fn(|i| {
            from_fn(|j| match hold {
                Hold::Free => f32::from(i == j),
                Hold::Equal => f32::from(i % 2 == j % 2) / 2.0,
                Hold::EqualAndReal => f32::from(i % 2 == 0 && j % 2 == 0) / 2.0,
            })
        })
    };
    for (ends, &hold) in ends.iter().zip(&holds) {
        graph.links.extend(ends.iter().map(|&end| {
            let (Link { ends, shift }, side) = (&links[end as usize / 2], end as usize % 2);
            (ends[1 - side] as u32, if side == 0 { *shift } else { shift.transposed() })
        }));
        graph.starts.push(graph.links.len());
        let mut own = [[0.0; 4]; 4];
        add(&mut own, ends.len() as f32 + HOLD, &identity());
        add(&mut own, -HOLD, &allowed(hold));
        graph.own.push(own);
    }
    let states = graph.solve(holds.len(), seed, job)?;
    let phases = states.into_iter().zip(holds).map(|(state, hold)| {
        let [a, b, c, d] = times(&allowed(hold), state).map(f64::from);
        // Adding zero clears the sign of a zero, which would part two equal phases.
        [(b + 0.0).atan2(a), (d + 0.0).atan2(c)]
    });
    Ok(phases.collect())
}

impl Graph {
    fn links(&self, node: usize) -> &[(u32, Shift)] {
        &self.links[self.starts[node]..self.starts[node + 1]]
    }

    /// Each coarser graph has at most half the nodes, so the recursion is shallow.
    fn solve(&self, finest: usize, seed: usize, job: &Job) -> Result<Vec<State>> {
        let count = self.own.len();
        let (parents, groups) = self.groups(seed);
        let mut states: Vec<State> = if count > 30 && 2 * groups <= count {
            let coarse = self.coarser(&parents, groups).solve(finest, seed, job)?;
            parents.iter().map(|(parent, shift)| shift.apply(&coarse[*parent])).collect()
        } else {
            (0..count).map(|node| from_fn(|i| noise(seed, 4 * node + i) as f32)).collect()
        };
        let sweeps = (SWEEPS * (finest as f64 / count as f64).powf(0.7)).min(200.0) as usize;
        let over = OVERRELAXATION;
        for firmness in FIRMNESS {
            let stiffened = |node: usize| {
                let links = self.links(node).iter().map(|link| link.1.strength()).sum::<f32>();
                let (mut own, pull) = (self.own[node], firmness * links + 1e-4 * self.own[node][0][0] + 1e-4);
                add(&mut own, pull, &identity());
                (inverse(own), pull)
            };
            let nodes: Vec<(Matrix, f32)> = (0..count).map(stiffened).collect();
            for _ in 0..sweeps {
                job.check()?;
                for (node, (inverse, pull)) in nodes.iter().enumerate() {
                    let add_link =
                        |sum, (other, shift): &(u32, Shift)| plus(sum, 1.0, shift.apply(&states[*other as usize]));
                    let force = self.links(node).iter().fold(unit(states[node]).map(|x| pull * x), add_link);
                    states[node] = plus(states[node], over, plus(times(inverse, force), -1.0, states[node]));
                }
            }
        }
        Ok(states.into_iter().map(unit).collect())
    }

    /// Gathers the nodes into small groups: for each its group and the shift from the group's numbers to its own, and
    /// the number of groups.
    fn groups(&self, seed: usize) -> (Vec<(usize, Shift)>, usize) {
        let (mut parents, mut count) = (vec![(NONE, Shift::NOTHING); self.own.len()], 0);
        let plain = |shift: &Shift| Shift { factors: unit(shift.factors), ..*shift };
        let first = seed % parents.len();
        for node in (first..parents.len()).chain(0..first) {
            let strongest = self.links(node).iter().max_by(|a, b| a.1.strength().total_cmp(&b.1.strength()));
            let (NONE, Some((mate, to_mate))) = (parents[node].0, strongest) else {
                count += usize::from(parents[node].0 == NONE);
                parents[node].0 = parents[node].0.min(count - 1);
                continue;
            };
            let mut members = 0;
            for (other, shift) in self.links(node).iter().filter(|link| link.1.strength() > 0.4 * to_mate.strength()) {
                if parents[*other as usize].0 == NONE {
                    parents[*other as usize] = (count, plain(shift).transposed());
                    members += 1;
                }
            }
            let (group, to_group) = parents[*mate as usize];
            parents[node] = if members > 0 || group == NONE {
                (count, Shift::NOTHING)
            } else {
                (group, plain(to_mate).after(&to_group))
            };
            count += usize::from(parents[node].0 == count);
        }
        (parents, count)
    }

    /// The same misfit, for numbers that keep their shifts within each group.
    fn coarser(&self, parents: &[(usize, Shift)], count: usize) -> Self {
        let members = Lists::group(count, parents.iter().map(|parent| parent.0).zip(0..));
        let mut graph = Self { own: Vec::with_capacity(count), starts: vec![0], links: Vec::new() };
        for (group, members) in members.iter().enumerate() {
            let (mut own, first) = ([[0.0; 4]; 4], graph.links.len());
            for node in members.iter().map(|&node| node as usize) {
                let back = parents[node].1.transposed();
                add(&mut own, 1.0, &back.times(&transposed(&back.times(&self.own[node]))));
                for (other, shift) in self.links(node) {
                    let (other, to_other) = parents[*other as usize];
                    let shift = back.after(shift).after(&to_other);
                    let is_alike = |link: &&mut (u32, Shift)| link.0 as usize == other && link.1.turns == shift.turns;
                    if other == group {
                        add(&mut own, -1.0, &shift.times(&identity()));
                    } else if let Some((_, sum)) = graph.links[first..].iter_mut().find(is_alike) {
                        sum.factors = from_fn(|i| sum.factors[i] + shift.factors[i]);
                    } else {
                        graph.links.push((other as u32, shift));
                    }
                }
            }
            graph.own.push(own);
            graph.starts.push(graph.links.len());
        }
        graph
    }
}
