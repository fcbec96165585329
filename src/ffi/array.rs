//! The array descriptor: checking what it claims, reading it as an ndarray, and writing results through it.

use std::ffi::c_void;

use ndarray::{Array2, ArrayView2, CowArray, Ix2, ShapeBuilder};
use safer_ffi::derive_ReprC;

use super::arguments::checked;
use crate::error::{Result, fail};
use crate::runtime::Runtime;

/// The type of an array's entries.
#[derive_ReprC]
#[repr(i32)]
#[derive(Clone, Copy, PartialEq)]
pub enum frameop_type {
    FRAMEOP_FLOAT64 = 1,
    FRAMEOP_FLOAT32 = 2,
    FRAMEOP_INT64 = 3,
    FRAMEOP_INT32 = 4,
    FRAMEOP_UINT64 = 5,
    FRAMEOP_UINT32 = 6,
}
use frameop_type::*;

impl frameop_type {
    fn bytes(self) -> usize {
        match self {
            FRAMEOP_FLOAT64 | FRAMEOP_INT64 | FRAMEOP_UINT64 => 8,
            FRAMEOP_FLOAT32 | FRAMEOP_INT32 | FRAMEOP_UINT32 => 4,
        }
    }
}

/// Describes a matrix in memory: entry (i, j) is at `(char *)data + i * row_stride + j * column_stride`.
/// The helpers at the end of this file describe plain C arrays.
///
/// - Inputs may have any type; floating-point indices must be whole numbers. Outputs are FLOAT64 or FLOAT32.
/// - Strides may be negative, and in inputs zero. No alignment is needed.
/// - Where a list of k numbers is asked for, both k x 1 and 1 x k will do.
/// - `frameop_no_array()`, which is all zeros, leaves out an optional array.
#[derive_ReprC]
#[repr(C)]
#[derive(Clone, Copy)]
pub struct frameop_array {
    /// Entry (0, 0). The library writes through this pointer if the array is an output.
    pub(super) data: *const c_void,
    pub(super) r#type: frameop_type_Layout,
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// In bytes.
    pub(super) row_stride: isize,
    /// In bytes.
    pub(super) column_stride: isize,
}

impl frameop_array {
    pub(super) const NONE: Self = Self {
        data: std::ptr::null(),
        r#type: frameop_type_Layout { discriminant: 0 },
        rows: 0,
        columns: 0,
        row_stride: 0,
        column_stride: 0,
    };

    /// `None` for an optional array that was left out.
    pub(super) fn given(self) -> Option<Self> {
        (!self.data.is_null() || self.rows != 0 || self.columns != 0).then_some(self)
    }

    /// Checks all that can be checked without touching the data. `name` is the argument's, for messages.
    pub(super) fn named(self, name: &str) -> Result<Array<'_>> {
        let Self { data, rows, columns, .. } = self;
        let kind = match self.given() {
            Some(_) => checked(self.r#type, &format!("the type of {name}"))?,
            None => FRAMEOP_FLOAT64,
        };
        let array = Array {
            name,
            data: data.cast(),
            kind,
            shape: [rows, columns],
            strides: [self.row_stride, self.column_stride],
        };
        let fits = |count: Option<usize>| count.is_some_and(|count| count <= isize::MAX as usize / 8);
        if !fits(rows.max(1).checked_mul(columns.max(1))) {
            fail!(InvalidArgument, "{name} is {rows} x {columns}, which overflows the address space");
        }
        if rows * columns == 0 {
            return Ok(array);
        }
        if data.is_null() {
            fail!(InvalidArgument, "{name} is {rows} x {columns}, but its data is NULL");
        }
        let reach = |axis: usize| (array.shape[axis] as i128 - 1) * array.strides[axis] as i128;
        let first = data.addr() as i128 + reach(0).min(0) + reach(1).min(0);
        let span = reach(0).abs() + reach(1).abs() + kind.bytes() as i128;
        if first <= 0 || span > isize::MAX as i128 || first + span > usize::MAX as i128 {
            fail!(InvalidArgument, "the strides of {name}, {:?} bytes, overflow the address space", array.strides);
        }
        // Counting strides in entries is the likeliest slip, and would be read as other numbers without a word.
        if array.steps().any(|(step, _)| step != 0 && step < kind.bytes()) {
            fail!(
                InvalidArgument,
                "the strides of {name}, {:?}, are less than one entry; give them in bytes",
                array.strides
            );
        }
        Ok(array)
    }
}

/// A descriptor that has passed its checks. It is used only during the call that was given it.
#[derive(Clone, Copy)]
pub(super) struct Array<'a> {
    pub name: &'a str,
    pub kind: frameop_type,
    pub shape: [usize; 2],
    data: *const u8,
    strides: [isize; 2],
}

impl<'a> Array<'a> {
    /// The same numbers as one column.
    pub fn list(self) -> Result<Self> {
        match self.shape {
            [_, 1] => Ok(self),
            [1, count] => Ok(Self { shape: [count, 1], strides: [self.strides[1], 0], ..self }),
            [0, _] | [_, 0] => Ok(Self { shape: [0, 1], ..self }),
            [rows, columns] => {
                fail!(InvalidArgument, "{} must be one row or one column, but is {rows} x {columns}", self.name)
            }
        }
    }

    /// Fails unless there are `rows` rows, one for each `what`. One row of that length counts as a column.
    pub fn with_rows(self, rows: usize, what: &str) -> Result<Self> {
        match self.shape {
            [found, _] if found == rows => Ok(self),
            [1, found] if found == rows => self.list(),
            [found, columns] => {
                fail!(
                    InvalidArgument,
                    "{} needs {rows} rows, one for each {what}, but is {found} x {columns}",
                    self.name
                )
            }
        }
    }

    /// The entries as doubles: the caller's own memory where ndarray can view it, and otherwise a copy.
    pub fn reals(self, runtime: &Runtime) -> Result<CowArray<'a, f64, Ix2>> {
        let whole = |stride: isize| stride >= 0 && stride % 8 == 0;
        let data = self.data.cast::<f64>();
        let viewable = self.shape.iter().all(|&length| length > 0) && self.strides.into_iter().all(whole);
        if self.kind != FRAMEOP_FLOAT64 || !data.is_aligned() || !viewable {
            return Ok(self.collect(runtime, |_, entry| Ok(entry))?.into());
        }
        self.check_memory(runtime)?;
        let shape = self.shape.strides(self.strides.map(|stride| stride as usize / 8));
        // SAFETY: the pointer is aligned and not null, the strides are not negative, and no offset overflows. The
        // caller keeps the data alive and unchanged, and results are written only after the last use of the view.
        Ok(unsafe { ArrayView2::from_shape_ptr(shape, data) }.into())
    }

    /// A new matrix of `convert(row, entry)`.
    pub fn collect<T>(self, runtime: &Runtime, mut convert: impl FnMut(usize, f64) -> Result<T>) -> Result<Array2<T>> {
        self.check_memory(runtime)?;
        let [rows, columns] = self.shape;
        let mut entries = Vec::new();
        if entries.try_reserve_exact(rows * columns).is_err() {
            fail!(OutOfMemory, "there is not enough memory to read {}, which is {rows} x {columns}", self.name);
        }
        for row in 0..if columns == 0 { 0 } else { rows } {
            for column in 0..columns {
                entries.push(convert(row, self.entry(row, column))?);
            }
        }
        Ok(Array2::from_shape_vec(self.shape, entries).expect("there is one entry for each place"))
    }

    /// Checks that this can take a result of the given shape.
    pub fn output(self, rows: usize, columns: usize) -> Result<Output<'a>> {
        let name = self.name;
        let array = if columns == 1 && self.shape == [1, rows] { self.list()? } else { self };
        if array.shape != [rows, columns] {
            fail!(InvalidArgument, "{name} must be {rows} x {columns}, but is {} x {}", self.shape[0], self.shape[1]);
        }
        if !matches!(self.kind, FRAMEOP_FLOAT64 | FRAMEOP_FLOAT32) {
            fail!(InvalidArgument, "{name} is an output, so its type must be FRAMEOP_FLOAT64 or FRAMEOP_FLOAT32");
        }
        let mut steps: Vec<_> = array.steps().filter(|_| rows * columns > 0).collect();
        steps.sort_unstable();
        let mut covered = self.kind.bytes();
        for (step, length) in steps {
            if step < covered {
                fail!(
                    InvalidArgument,
                    "{name} is an output, but its strides, {:?} bytes, make its entries overlap",
                    self.strides
                );
            }
            covered += step * (length - 1);
        }
        Ok(Output(array))
    }

    /// With zero strides a few bytes can describe any size, and the library keeps or makes copies of what it is given.
    fn check_memory(self, runtime: &Runtime) -> Result<()> {
        const COPIES: usize = 2;
        let [rows, columns] = self.shape;
        check_room(runtime, &format!("{}, at {rows} x {columns},", self.name), rows * columns * 8 * COPIES)
    }

    /// The distance in bytes between neighbours, and the length, along each axis that has neighbours.
    fn steps(self) -> impl Iterator<Item = (usize, usize)> {
        self.strides.map(isize::unsigned_abs).into_iter().zip(self.shape).filter(|&(_, length)| length > 1)
    }

    fn address(self, row: usize, column: usize) -> *const u8 {
        assert!(row < self.shape[0] && column < self.shape[1]);
        self.data.wrapping_offset(row as isize * self.strides[0] + column as isize * self.strides[1])
    }

    /// Integers beyond 2^53 are rounded, which leaves them far out of range as indices.
    fn entry(self, row: usize, column: usize) -> f64 {
        let address = self.address(row, column);
        // SAFETY: the caller vouches for an entry of this type at each place within the shape.
        unsafe {
            match self.kind {
                FRAMEOP_FLOAT64 => address.cast::<f64>().read_unaligned(),
                FRAMEOP_FLOAT32 => address.cast::<f32>().read_unaligned().into(),
                FRAMEOP_INT64 => address.cast::<i64>().read_unaligned() as f64,
                FRAMEOP_INT32 => address.cast::<i32>().read_unaligned().into(),
                FRAMEOP_UINT64 => address.cast::<u64>().read_unaligned() as f64,
                FRAMEOP_UINT32 => address.cast::<u32>().read_unaligned().into(),
            }
        }
    }
}

/// Fails unless `bytes` can be allocated for `what`.
pub(super) fn check_room(runtime: &Runtime, what: &str, bytes: usize) -> Result<()> {
    // Asking starts a thread, which costs more than a copy of this size.
    const TRIFLE: usize = 1 << 20;
    if bytes < TRIFLE { Ok(()) } else { runtime.run(0, |job| job.check_memory(what, 0, bytes)) }
}

/// A caller's array that is fit to take a result.
#[derive(Clone, Copy)]
pub(super) struct Output<'a>(Array<'a>);

impl Output<'_> {
    /// An output that the caller may leave out.
    pub fn optional(array: frameop_array, name: &str, rows: usize, columns: usize) -> Result<Option<Output<'_>>> {
        array.given().map(|array| array.named(name)?.output(rows, columns)).transpose()
    }

    pub fn write(self, result: ArrayView2<f64>) -> Result<()> {
        Self::write_all(&[(Some(self), result)])
    }

    /// Writes each result that has an output, or fails before writing any.
    pub fn write_all(results: &[(Option<Output>, ArrayView2<f64>)]) -> Result<()> {
        let wanted = || results.iter().filter_map(|(output, result)| Some((output.as_ref()?.0, result)));
        for (array, result) in wanted() {
            assert_eq!(result.shape(), array.shape);
            let overflows = |value: &&f64| value.is_finite() && (**value as f32).is_infinite();
            if array.kind == FRAMEOP_FLOAT32
                && let Some(value) = result.iter().find(overflows)
            {
                fail!(
                    InvalidArgument,
                    "{} is FRAMEOP_FLOAT32, which cannot hold {value:e}; use FRAMEOP_FLOAT64",
                    array.name
                );
            }
        }
        for (array, result) in wanted() {
            for (row, values) in result.outer_iter().enumerate().filter(|_| !result.is_empty()) {
                let mut address = array.address(row, 0).cast_mut();
                values.iter().for_each(|&value| {
                    // SAFETY: the caller vouches that an output can be written at each place within its shape.
                    unsafe {
                        match array.kind {
                            FRAMEOP_FLOAT32 => address.cast::<f32>().write_unaligned(value as f32),
                            _ => address.cast::<f64>().write_unaligned(value),
                        }
                    }
                    address = address.wrapping_offset(array.strides[1]);
                });
            }
        }
        Ok(())
    }
}
