//! Results whose size the caller cannot know: arrays that the library allocates and the caller frees.

use ndarray::{Array2, ArrayView2};

use super::array::{check_room, frameop_array, frameop_type, frameop_type_Layout};
use super::guard::guard;
use super::options::Settings;
use super::registry::Registry;
use super::status::frameop_status;
use crate::error::{Result, fail};
use crate::runtime::Runtime;

/// The memory of each such array, by its address. Both types of entry have eight bytes.
static ARRAYS: Registry<Vec<u64>> = Registry::new();

/// An array that is not yet the caller's, so that a call can make all its results before it hands over any.
pub(super) struct NewArray {
    entries: Vec<u64>,
    kind: frameop_type,
    columns: usize,
}

impl NewArray {
    pub fn reals(entries: Vec<f64>, columns: usize) -> Self {
        Self { entries: entries.into_iter().map(f64::to_bits).collect(), kind: frameop_type::FRAMEOP_FLOAT64, columns }
    }

    pub fn indices(entries: Vec<usize>, columns: usize, base: usize) -> Self {
        Self::integers(entries.into_iter().map(|index| (index + base) as i64), columns)
    }

    pub fn integers(entries: impl Iterator<Item = i64>, columns: usize) -> Self {
        Self { entries: entries.map(i64::cast_unsigned).collect(), kind: frameop_type::FRAMEOP_INT64, columns }
    }

    pub fn real_matrix(matrix: Array2<f64>) -> Self {
        let columns = matrix.ncols();
        Self::reals(row_major(matrix), columns)
    }

    pub fn index_matrix(matrix: Array2<usize>, base: usize) -> Self {
        let columns = matrix.ncols();
        Self::indices(row_major(matrix), columns, base)
    }

    pub fn copy_of(matrix: ArrayView2<f64>, runtime: &Runtime) -> Result<Self> {
        check_room(runtime, "the result", 8 * matrix.len())?;
        Ok(Self::reals(matrix.iter().copied().collect(), matrix.ncols()))
    }

    pub fn copy_of_indices(matrix: ArrayView2<usize>, settings: &Settings) -> Result<Self> {
        check_room(&settings.runtime, "the result", 8 * matrix.len())?;
        Ok(Self::integers(matrix.iter().map(|index| (index + settings.base) as i64), matrix.ncols()))
    }

    pub fn hand_over(self) -> frameop_array {
        let Self { mut entries, kind, columns } = self;
        let rows = entries.len() / columns.max(1);
        // An empty array needs an address of its own too.
        entries.reserve(usize::from(entries.is_empty()));
        let data = entries.as_mut_ptr().cast_const().cast::<std::ffi::c_void>();
        ARRAYS.insert(data.addr(), entries);
        let r#type = frameop_type_Layout { discriminant: kind as i32 };
        frameop_array { data, r#type, rows, columns, row_stride: 8 * columns as isize, column_stride: 8 }
    }
}

/// The entries row after row, without a copy if they lie so already.
fn row_major<T: Copy>(matrix: Array2<T>) -> Vec<T> {
    if !matrix.is_standard_layout() {
        return matrix.iter().copied().collect();
    }
    let length = matrix.len();
    let (mut entries, offset) = matrix.into_raw_vec_and_offset();
    entries.drain(..offset.unwrap_or(0));
    entries.truncate(length);
    entries
}

/// Fails unless `array` is empty or was allocated here and is not yet freed.
pub(super) fn check_ours(array: &frameop_array) -> Result<()> {
    if !array.data.is_null() && ARRAYS.with(array.data.addr(), |_| ()).is_err() {
        fail!(InvalidArgument, "the array was not allocated by frameop, or was freed already");
    }
    Ok(())
}

pub(super) fn free(array: &mut frameop_array) -> Result<()> {
    check_ours(array)?;
    drop(ARRAYS.remove(array.data.addr()));
    *array = frameop_array::NONE;
    Ok(())
}

/// Frees a new array and sets it to `frameop_no_array()`. It does nothing for that value, or for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_free_array(array: Option<&mut frameop_array>) -> frameop_status {
    guard(|| Ok(array.map_or(Ok(()), free)?))
}
