//! Where a round of adapting refines the mesh.

use super::accuracy::on_elements;
use crate::error::Result;
use crate::mesh::Mesh;
use crate::refine::Bisection;
use crate::runtime::Job;

/// A vertex is taken for a singular point if it holds this share of the error, and this many times the mean share.
const SINGULAR: (f64, f64) = (0.01, 30.0);
/// The error at a singular point falls so slowly with the size of its elements that they are cut so many times more.
/// Each of those cuts would otherwise take a round of its own.
const EXTRA_CUTS: usize = 3;

pub(super) struct Marks {
    /// The worst comes first.
    elements: Vec<usize>,
    singular_vertices: Vec<usize>,
}

impl Marks {
    /// Marks the fewest elements that hold this `share` of the error, which is given at the fans (Dörfler's marking).
    pub fn new(mesh: &Mesh, at_fans: &[f64], share: f64) -> Self {
        let (complex, total) = (mesh.complex(), at_fans.iter().sum::<f64>());
        let errors = on_elements(complex, at_fans, mesh.element_count());
        let mut elements: Vec<usize> = (0..errors.len()).collect();
        elements.sort_by(|&a, &b| errors[b].total_cmp(&errors[a]));
        let (mut held, mut count) = (0.0, 0);
        while count < elements.len() && held < share * total {
            held += errors[elements[count]];
            count += 1;
        }
        elements.truncate(count);

        let least = total * SINGULAR.0.max(SINGULAR.1 / at_fans.len() as f64);
        let singular = (0..at_fans.len()).filter(|&fan| at_fans[fan] > least);
        Self { elements, singular_vertices: singular.map(|fan| complex.vertex(complex.fan_node(fan))).collect() }
    }

    pub fn refine(&self, bisection: &mut Bisection<'_>, job: &Job) -> Result<()> {
        bisection.refine(&self.elements, job)?;
        for _ in 0..EXTRA_CUTS {
            let around: Vec<usize> = self.singular_vertices.iter().flat_map(|&vertex| bisection.star(vertex)).collect();
            bisection.refine(&around, job)?;
        }
        Ok(())
    }
}
