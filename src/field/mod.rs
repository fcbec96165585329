//! Frame fields: the forms that callers give, their design and analysis, and the tensors that the schemes use.

mod blend;
mod carry;
mod coframe;
mod combing;
mod design;
mod forms;
mod frames;
mod harmonics;
mod matrices;
mod octahedral;
mod resample;
mod rows;
mod sampled;
mod singularities;
mod square;
mod tensor;

pub(crate) use blend::{Blend, CellField};
pub use coframe::coframe_field;
pub(crate) use combing::comb;
pub(crate) use design::design;
pub use design::{DesignOptions, design_field, design_field_with_warnings};
pub use forms::{Field, Form, Location};
pub(crate) use frames::nearest_frames;
pub(crate) use harmonics::tensor_of_harmonics;
pub(crate) use sampled::{TensorField, location, ordered_axes};
pub use singularities::{Singularity, singularities};
pub(crate) use tensor::{PAIRS, Symmetric, Tensor, dot, parts, symmetric_product};
