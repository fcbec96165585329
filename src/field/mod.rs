//! Frame fields: the forms that callers give, their design and analysis, and the tensors that the schemes use.

mod coframe;
mod design;
mod forms;
mod frames;
mod harmonics;
mod octahedral;
mod sampled;
mod singularities;
mod tensor;

pub use coframe::coframe_field;
pub use design::{DesignOptions, design_field};
pub use forms::{Field, Form, Location};
pub(crate) use harmonics::tensor_of_harmonics;
pub(crate) use sampled::TensorField;
pub use singularities::{Singularity, singularities};
pub(crate) use tensor::{Symmetric, Tensor, dot, parts, symmetric_product};
