//! The public [`Operator`]: its settings, and what it keeps between calls.
//!
//! | kept | until this changes |
//! | --- | --- |
//! | ordering and symbolic analysis | scheme |
//! | assembled energy, spectra for distances | scheme, field, epsilon, boundary |
//! | the latest factor | any of those, or the shift, time step or fixed vertices |

mod diffuse;
mod distance;
mod eigs;
mod embedding;
mod export;
mod interpolate;
mod options;
mod paths;
mod session;
mod twins;

use std::fmt;
use std::sync::Arc;

use ndarray::Array1;

use crate::error::{Result, Warning};
use crate::field::{DesignOptions, Field, TensorField, design_field};
use crate::linalg::{Analysis, SolverCache, System};
use crate::mesh::Mesh;
use crate::runtime::Runtime;
use crate::scheme::{Boundary, Energy, Scheme, default_scheme_warning};
pub use eigs::{Eigenpairs, EigsOptions};
pub use options::Options;
pub use paths::descent_paths;
use session::Session;

/// The frame field operator `A` of a mesh and a field, with the mesh's lumped mass `M`.
///
/// Matrices are built and factored when first needed, and kept for as long as they stay valid. A call that fails or is
/// cancelled leaves the operator usable, with its settings unchanged.
pub struct Operator {
    mesh: Mesh,
    field: Field,
    tensors: TensorField,
    options: Options,
    warnings: Vec<Warning>,
    /// Whether the default scheme was checked against the mesh, which is done once.
    default_was_judged: bool,
    analysis: Option<Arc<Analysis>>,
    assembled: Option<Assembled>,
}

/// What follows from the energy.
struct Assembled {
    system: System,
    solvers: SolverCache,
    embeddings: embedding::Embeddings,
}

impl Operator {
    /// The operator of `field` on `mesh`. Without a field, a smooth one that follows the boundary is designed.
    pub fn new(mesh: &Mesh, field: Option<&Field>, options: Options) -> Result<Self> {
        options::check_epsilon(options.epsilon)?;
        let field = match field {
            Some(field) => field.clone(),
            None => design_field(mesh, &DesignOptions::default(), &options.runtime)?,
        };
        let tensors = options.runtime.run(mesh.element_count(), |job| TensorField::new(&field, mesh, job))?;
        let warnings = [mesh.warnings(), &tensors.warnings].concat();
        Ok(Self {
            mesh: mesh.clone(),
            field,
            tensors,
            options,
            warnings,
            default_was_judged: false,
            analysis: None,
            assembled: None,
        })
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// The field, as it was given or designed.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The ellipticity.
    pub fn epsilon(&self) -> f64 {
        self.options.epsilon
    }

    /// What holds on the boundary.
    pub fn boundary(&self) -> Boundary {
        self.options.boundary
    }

    /// How the operator is discretised.
    pub fn scheme(&self) -> Scheme {
        self.options.scheme
    }

    /// The threads, memory limit and progress callback.
    pub fn runtime(&self) -> &Runtime {
        &self.options.runtime
    }

    /// All of the settings, with whether the scheme was chosen.
    pub(crate) fn options(&self) -> &Options {
        &self.options
    }

    /// The diagonal of `M`; see [`Mesh::mass`].
    pub fn mass(&self) -> Array1<f64> {
        self.mesh.mass()
    }

    /// Changes the field. The ordering is kept.
    pub fn set_field(&mut self, field: &Field) -> Result<()> {
        if *field != self.field {
            self.tensors =
                self.runtime().run(self.mesh.element_count(), |job| TensorField::new(field, &self.mesh, job))?;
            self.warnings.extend_from_slice(&self.tensors.warnings);
            (self.field, self.assembled) = (field.clone(), None);
        }
        Ok(())
    }

    /// Changes the ellipticity, which must be in (0, 1]. The ordering is kept.
    pub fn set_epsilon(&mut self, epsilon: f64) -> Result<()> {
        options::check_epsilon(epsilon)?;
        if epsilon != self.options.epsilon {
            (self.options.epsilon, self.assembled) = (epsilon, None);
        }
        Ok(())
    }

    /// Changes what holds on the boundary. The ordering is kept.
    pub fn set_boundary(&mut self, boundary: Boundary) {
        if boundary != self.options.boundary {
            (self.options.boundary, self.assembled) = (boundary, None);
        }
    }

    /// Changes the discretisation.
    pub fn set_scheme(&mut self, scheme: Scheme) {
        self.options.scheme_is_chosen = true;
        if scheme != self.options.scheme {
            (self.options.scheme, self.assembled, self.analysis) = (scheme, None, None);
        }
    }

    /// Changes the threads, memory limit and progress callback. Everything is kept.
    pub fn set_runtime(&mut self, runtime: Runtime) {
        self.options.runtime = runtime;
    }

    /// The warnings that have not been taken yet, beginning with the mesh's.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// Runs `work`, which will solve with the energy, on the runtime's threads once the energy is assembled.
    fn run<T: Send>(&mut self, work: impl FnOnce(&mut Session<'_>) -> Result<T> + Send) -> Result<T> {
        self.run_assembled(true, work)
    }

    fn run_assembled<T: Send>(
        &mut self,
        will_factor: bool,
        work: impl FnOnce(&mut Session<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        let Options { epsilon, boundary, scheme, scheme_is_chosen, ref runtime } = self.options;
        let energy = Energy { mesh: self.mesh.complex(), field: &self.tensors, epsilon, boundary };
        let mut warnings = Vec::new();
        let result = runtime.run(self.mesh.element_count(), |job| {
            let analysis = get_or_try(&mut self.analysis, || scheme.analyse(energy.mesh, job).map(Arc::new))?;
            let assemble = || {
                if will_factor {
                    scheme.check_room(energy.mesh, analysis, job)?;
                }
                let system = scheme.assemble(energy, &energy.mesh.lumped_mass, analysis, job)?;
                Ok(Assembled { system, solvers: SolverCache::default(), embeddings: embedding::Embeddings::new() })
            };
            let Assembled { system, solvers, embeddings } = get_or_try(&mut self.assembled, assemble)?;
            work(&mut Session { energy, scheme, system, solvers, embeddings, warnings: &mut warnings, job })
        })?;
        if !scheme_is_chosen && !std::mem::replace(&mut self.default_was_judged, true) {
            warnings.extend(default_scheme_warning(self.mesh.complex()));
        }
        warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.append(&mut warnings);
        Ok(result)
    }
}

fn get_or_try<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    match slot {
        Some(kept) => Ok(kept),
        None => Ok(slot.insert(make()?)),
    }
}

impl fmt::Debug for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Operator").field("mesh", &self.mesh).field("options", &self.options).finish_non_exhaustive()
    }
}
