//! The public [`Operator`]: its settings, and what it keeps between calls.
//!
//! | kept | until this changes |
//! | --- | --- |
//! | ordering and symbolic analysis | scheme |
//! | assembled energy, spectra for distances | scheme, field, epsilon, boundary |
//! | the latest eigenpairs, and up to four factors | any of those, or memory runs short |

mod accuracy;
mod adapt;
mod boundary;
mod derivatives;
mod diffuse;
mod distance;
mod eigs;
mod embedding;
mod export;
mod fixed;
mod inaccuracy;
mod interpolate;
mod kept;
mod marks;
mod options;
mod session;
mod solve;
mod twins;

use std::fmt;
use std::sync::Arc;

use ndarray::Array1;

use crate::error::{ErrorKind, Result, Warning};
use crate::field::{DesignOptions, Field, TensorField, design_field};
use crate::linalg::Analysis;
use crate::mesh::Mesh;
use crate::runtime::{Job, Runtime, packing_bytes};
use crate::scheme::{Assembly, Conditions, Energy, Scheme, default_scheme_warning};
pub use accuracy::{ErrorEstimate, ErrorOptions};
pub use adapt::{AdaptOptions, Adapted};
pub use eigs::EigsOptions;
pub use kept::Eigenpairs;
use kept::{Calibration, Kept};
pub use options::Options;
use session::Session;
pub use solve::SolveOptions;

/// The frame field operator `A` of a mesh and a field, with the mesh's lumped mass `M`.
///
/// Matrices are built and factored when first needed, and kept for as long as they stay valid. A call that fails or is
/// cancelled leaves the operator usable, with its settings unchanged.
pub struct Operator {
    mesh: Mesh,
    field: Field,
    tensors: TensorField,
    options: Options,
    conditions: Conditions,
    warnings: Vec<Warning>,
    /// Whether the default scheme was checked against the mesh, which is done once.
    default_was_judged: bool,
    analysis: Option<Arc<Analysis>>,
    assembled: Option<(Assembly, Kept)>,
    /// Whether `adapt` made it, and whether its mesh stands for a smooth shape.
    is_adapted: bool,
    is_smooth: bool,
    calibration: Calibration,
    /// The operator that derivatives are taken with, once they were asked for.
    isotropic: Option<Box<Operator>>,
    /// For such an operator, the memory that its owner holds.
    owners_bytes: usize,
}

impl Operator {
    /// The operator of `field` on `mesh`. Without a field, a smooth one that follows the boundary is designed.
    pub fn new(mesh: &Mesh, field: Option<&Field>, options: Options) -> Result<Self> {
        options::check_epsilon(options.epsilon)?;
        let field = match field {
            Some(field) => field.clone(),
            None => design_field(mesh, &DesignOptions::default(), &options.runtime)?,
        };
        let tensors = mesh.run(&options.runtime, |job| TensorField::new(&field, mesh, job))?;
        Ok(Self::from_parts(mesh.clone(), field, tensors, options))
    }

    fn from_parts(mesh: Mesh, field: Field, tensors: TensorField, options: Options) -> Self {
        Self {
            warnings: [mesh.warnings(), &tensors.warnings].concat(),
            conditions: Conditions::everywhere(options.boundary),
            mesh,
            field,
            tensors,
            options,
            default_was_judged: false,
            analysis: None,
            assembled: None,
            is_adapted: false,
            is_smooth: true,
            calibration: Calibration::NONE,
            isotropic: None,
            owners_bytes: 0,
        }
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

    /// How the operator is discretised.
    pub fn scheme(&self) -> Scheme {
        self.options.scheme
    }

    /// The threads, memory limit and progress callback.
    pub fn runtime(&self) -> &Runtime {
        &self.options.runtime
    }

    /// The diagonal of `M`; see [`Mesh::mass`].
    pub fn mass(&self) -> Array1<f64> {
        self.mesh.mass()
    }

    /// Changes the field. The ordering is kept.
    pub fn set_field(&mut self, field: &Field) -> Result<()> {
        if *field != self.field {
            self.tensors = self.mesh.run(self.runtime(), |job| TensorField::new(field, &self.mesh, job))?;
            self.warnings.extend_from_slice(&self.tensors.warnings);
            self.field = field.clone();
            self.forget_energy();
        }
        Ok(())
    }

    /// Changes the ellipticity, which must be in (0, 1]. The ordering is kept.
    pub fn set_epsilon(&mut self, epsilon: f64) -> Result<()> {
        options::check_epsilon(epsilon)?;
        if epsilon != self.options.epsilon {
            self.options.epsilon = epsilon;
            self.forget_energy();
        }
        Ok(())
    }

    /// Changes the discretisation.
    pub fn set_scheme(&mut self, scheme: Scheme) {
        self.options.scheme_is_chosen = true;
        if scheme != self.options.scheme {
            (self.options.scheme, self.analysis) = (scheme, None);
            self.forget_energy();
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

    /// Drops all that followed from the energy, which has changed.
    fn forget_energy(&mut self) {
        (self.assembled, self.calibration) = (None, Calibration::NONE);
    }

    /// Frees all that can be computed again.
    pub(crate) fn drop_matrices(&mut self) {
        (self.analysis, self.assembled, self.isotropic) = (None, None, None);
    }

    /// Runs `work`, which will solve with the energy, on the runtime's threads once the energy is assembled.
    fn run<T: Send>(&mut self, work: impl Fn(&mut Session<'_>) -> Result<T> + Send) -> Result<T> {
        self.run_assembled(true, work)
    }

    fn run_assembled<T: Send>(
        &mut self,
        will_factor: bool,
        work: impl Fn(&mut Session<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        self.mesh.clone().run(&self.runtime().clone(), |job| self.within(job, will_factor, work))
    }

    /// The same within a running call. If memory runs short, what was kept for other calls gives way.
    fn within<T>(&mut self, job: &Job, will_factor: bool, work: impl Fn(&mut Session<'_>) -> Result<T>) -> Result<T> {
        match job.scoped(|| self.in_session(job, will_factor, &work)) {
            Err(error) if error.kind() == ErrorKind::OutOfMemory && job.spare_bytes() > 0 => {
                self.assembled.iter_mut().for_each(|(_, kept)| *kept = Kept::default());
                self.isotropic = None;
                job.scoped(|| self.in_session(job, will_factor, &work))
            }
            outcome => outcome,
        }
    }

    fn in_session<T>(
        &mut self,
        job: &Job,
        will_factor: bool,
        work: &impl Fn(&mut Session<'_>) -> Result<T>,
    ) -> Result<T> {
        let Options { epsilon, scheme, scheme_is_chosen, .. } = self.options;
        let mesh = self.mesh.complex();
        let other_bytes = self.owners_bytes + self.isotropic.as_ref().map_or(0, |isotropic| isotropic.bytes());
        let energy = Energy {
            mesh,
            field: &self.tensors,
            epsilon,
            boundary: &self.conditions,
            is_adapted: self.is_adapted,
            holds_sheets: false,
        };
        job.set_spare_bytes(other_bytes);
        job.count_bytes(self.field.bytes() + self.tensors.bytes() + if will_factor { packing_bytes() } else { 0 });
        let analysis = get_or_try(&mut self.analysis, || scheme.analyse(mesh, job).map(Arc::new))?;
        job.count_bytes(analysis.bytes());
        let assemble = || {
            if will_factor {
                scheme.check_room(mesh, analysis, job)?;
            }
            Ok((scheme.assemble(energy, &mesh.lumped_mass, analysis, job)?, Kept::default()))
        };
        let (Assembly { system, basis }, kept) = get_or_try(&mut self.assembled, assemble)?;
        job.count_bytes(system.vector_bytes() + basis.as_ref().map_or(0, |basis| basis.bytes()));
        kept.solvers.begin_call(kept.result_bytes() + other_bytes, job);

        let mut warnings = Vec::new();
        let result = work(&mut Session {
            energy,
            scheme,
            system,
            basis: basis.as_ref(),
            calibration: self.calibration,
            solvers: &mut kept.solvers,
            embeddings: &mut kept.embeddings,
            answer: &mut kept.answer,
            warnings: &mut warnings,
            job,
        })?;
        if !scheme_is_chosen && !std::mem::replace(&mut self.default_was_judged, true) {
            warnings.extend(default_scheme_warning(mesh));
        }
        warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.append(&mut warnings);
        Ok(result)
    }

    /// The memory of the mesh and the field.
    fn problem_bytes(&self) -> usize {
        self.mesh.bytes() + self.field.bytes() + self.tensors.bytes()
    }

    /// About the memory of the energy and of what is kept with it.
    fn bytes(&self) -> usize {
        let Some((assembly, kept)) = &self.assembled else { return 0 };
        assembly.system.squares.bytes() + kept.solvers.bytes() + kept.result_bytes()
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
