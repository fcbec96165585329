//! What stands behind an operator's handle, and how a call gets sole use of it.

use std::collections::VecDeque;

use safer_ffi::derive_ReprC;

use super::guard::{guard, panic_if_asked};
use super::handles::Handles;
use super::options::Settings;
use super::status::{Outcome, frameop_status};
use crate::error::{Result, Warning};
use crate::{DesignOptions, Field, Mesh, Operator, Options, design_field_with_warnings};

/// A mesh, a field and settings, with the factors and spectra that have been computed for them.
#[derive_ReprC]
#[repr(opaque)]
pub struct frameop_operator {
    // A handle is a key in `SESSIONS` and points to nothing.
    _never_made: (),
}

static SESSIONS: Handles<Session> = Handles::new("operator");

pub(super) struct Session {
    pub settings: Settings,
    /// For settings and the mesh. Work that depends on the field goes through [`Session::with_field`].
    pub operator: Operator,
    /// False while the operator holds a stand-in. Designing waits, since the caller may want other options or no field.
    has_field: bool,
    warnings: VecDeque<Warning>,
    /// True during a call, and so afterwards if it panicked.
    interrupted: bool,
}

impl Session {
    pub fn open(mesh: &Mesh, field: Option<&Field>, settings: &Settings) -> Result<*mut frameop_operator> {
        let options = Options::default().runtime(settings.runtime.clone());
        let mut operator = Operator::new(mesh, Some(field.unwrap_or(&Field::axis_aligned())), options)?;
        let mut warnings = operator.take_warnings();
        if field.is_none() {
            warnings = mesh.warnings().to_vec();
        }
        let (settings, has_field) = (settings.clone(), field.is_some());
        Ok(SESSIONS.open(Self { settings, operator, has_field, warnings: warnings.into(), interrupted: false }))
    }

    /// A handle for an operator that another one made.
    pub fn adopt(mut operator: Operator, settings: &Settings) -> *mut frameop_operator {
        let settings = settings.without_progress();
        operator.set_runtime(settings.runtime.clone());
        SESSIONS.open(Self { settings, operator, has_field: true, warnings: VecDeque::new(), interrupted: false })
    }

    pub fn close(handle: *mut frameop_operator) -> Outcome {
        SESSIONS.close(handle)
    }

    pub fn mesh(&self) -> &Mesh {
        self.operator.mesh()
    }

    pub fn set_field(&mut self, field: &Field) -> Result<()> {
        self.operator.set_field(field)?;
        self.has_field = true;
        Ok(())
    }

    pub fn design_field(&mut self, options: &DesignOptions) -> Result<()> {
        let (field, warnings) = design_field_with_warnings(self.mesh(), options, &self.settings.runtime)?;
        self.set_field(&field)?;
        self.warnings.extend(warnings);
        Ok(())
    }

    /// The operator, with a designed field if it was given none.
    pub fn with_field(&mut self) -> Result<&mut Operator> {
        if !self.has_field {
            self.design_field(&DesignOptions::default())?;
        }
        Ok(&mut self.operator)
    }

    pub fn next_warning(&mut self) -> Option<Warning> {
        self.warnings.extend(self.operator.take_warnings());
        self.warnings.pop_front()
    }

    fn run(&mut self, body: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        if self.interrupted {
            // A panic may have left a cache half updated, which would give wrong answers later.
            self.operator.drop_matrices();
        }
        self.interrupted = true;
        let outcome = panic_if_asked(&self.settings.runtime).and_then(|()| body(self));
        self.interrupted = false;
        outcome
    }
}

/// Runs the body of a C function that takes a handle.
pub(super) fn with_session(
    handle: *const frameop_operator,
    body: impl FnOnce(&mut Session) -> Outcome,
) -> frameop_status {
    let run = |session: &mut Session| session.run(body).map_err(|failure| failure.in_base(session.settings.base));
    guard(|| SESSIONS.with(handle, run))
}
