//! Frame fields: the forms that callers give, and the tensors that the schemes use.

mod forms;
mod harmonics;
mod sampled;
mod tensor;

pub use forms::{Field, Form, Location};
pub(crate) use harmonics::tensor_of_harmonics;
pub(crate) use sampled::TensorField;
pub(crate) use tensor::{Symmetric, Tensor, dot, parts, symmetric_product};
