//! The paper's spectral distance.

use ndarray::Array1;

use super::embedding::Embedding;
use super::{Operator, Session};
use crate::error::{Result, fail};
use crate::linalg::{LANES, Panel, Request, Space};

impl Operator {
    /// The distance from the vertex `source` to each vertex: the root of the sum of
    /// `(phi_k(source) - phi_k(vertex))^2 / lambda_k^exponent`.
    ///
    /// The sum is over the first `modes` nonzero modes of the source's connected piece, or all if it has fewer. If
    /// the last eigenvalue is repeated, all of its modes count. Other pieces are infinitely far. The paper's exponent is 2; at epsilon 1, an exponent of 1 gives the biharmonic
    /// distance. The modes are kept for other sources and exponents.
    pub fn distance(&mut self, source: usize, modes: usize, exponent: f64) -> Result<Array1<f64>> {
        self.mesh.check_vertex("the source", source)?;
        if modes == 0 {
            fail!(InvalidArgument, "the number of modes is 0, but must be at least 1");
        }
        if !(exponent >= 0.0 && exponent.is_finite()) {
            fail!(InvalidArgument, "the exponent is {exponent}, but must be finite and not negative");
        }
        self.run(|session| {
            let mesh = session.energy.mesh;
            let Some(origin) = mesh.node_of_vertex(source) else {
                return Ok((0..mesh.vertex_count()).map(|vertex| if vertex == source { 0.0 } else { f64::INFINITY }).collect());
            };
            let piece = mesh.piece_of_node[origin];
            if !session.embeddings.get(&piece).is_some_and(|embedding| embedding.holds(modes)) {
                session.embeddings.remove(&piece);
                let embedding = session.embed(piece, modes)?;
                session.embeddings.insert(piece, embedding);
            }
            session.job.report("measuring", 0.0)?;
            let embedding = &session.embeddings[&piece];
            let Some(least) = embedding.first_modes(modes).map(|j| embedding.values[j]).reduce(f64::min) else {
                fail!(Undetermined, "the source's piece has only zero modes, so it has no distances; use a finer mesh, Neumann boundaries or the cubic or Hermite scheme");
            };
            let unit = (least * session.eigenvalue_unit()).powf(-exponent / 2.0) / session.mass_unit().sqrt();
            if !unit.is_normal() {
                fail!(InvalidArgument, "with the exponent {exponent} the distances are beyond double precision; lower it, or scale the mesh");
            }
            let mut weights = vec![0.0; LANES * embedding.vectors.len()];
            embedding.first_modes(modes).for_each(|j| weights[j] = (least / embedding.values[j]).powf(exponent));

            let origin = embedding.nodes.partition_point(|&node| node < origin);
            let mut squares = vec![f64::INFINITY; mesh.node_count()];
            embedding.nodes.iter().for_each(|&node| squares[node] = 0.0);
            for (panel, weights) in embedding.vectors.iter().zip(weights.chunks(LANES)) {
                session.job.check()?;
                for (&node, row) in embedding.nodes.iter().zip(panel) {
                    squares[node] += (0..LANES).map(|lane| weights[lane] * (row[lane] - panel[origin][lane]).powi(2)).sum::<f64>();
                }
            }
            let distance = |vertex: usize| mesh.node_of_vertex(vertex).map_or(f64::INFINITY, |node| unit * squares[node].sqrt());
            Ok((0..mesh.vertex_count()).map(distance).collect())
        })
    }
}

impl Session<'_> {
    /// Finds the first `modes` nonzero modes of a piece, however many zero modes come before them.
    fn embed(&mut self, piece: u32, modes: usize) -> Result<Embedding> {
        /// Enough to see the end of an eigenvalue that is repeated as often as a cube's are.
        const BEYOND: usize = 3;
        let (mesh, space) = (self.energy.mesh, Space::new(self.system, Some(piece)));
        let nodes: Vec<usize> = (0..mesh.node_count()).filter(|&node| mesh.piece_of_node[node] == piece).collect();
        let mut spare = BEYOND + if self.energy.boundary.may_tilt() { LANES } else { 0 };
        loop {
            let count = modes.saturating_add(spare).min(space.dimension);
            let request = Request { count, target: None, guess: self.guess(count, Some(piece)), tolerance: 0.0 };
            let found = space.eigenpairs(request, self.solvers, self.job)?;
            let (values, is_complete) = (found.values.clone(), count == space.dimension);
            let mut embedding = Embedding { nodes: Vec::new(), values, vectors: Vec::new(), is_complete };
            if embedding.holds(modes) {
                self.warn_of_zero_modes(&found, 1, usize::from(self.system.floats[piece as usize]));
                let rows =
                    |panel: Panel| nodes.iter().map(|&node| panel[self.system.analysis.first_unknown(node)]).collect();
                embedding.vectors = found.vectors.into_iter().map(rows).collect();
                return Ok(Embedding { nodes, ..embedding });
            }
            let zeros = embedding.first_modes(modes).start;
            spare = if zeros == count { 2 * count } else { (zeros + BEYOND).max(2 * spare) };
        }
    }
}
