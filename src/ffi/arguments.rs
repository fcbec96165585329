//! Checks on the small things that C passes: enums, pointers, strings, and structs that start with their size.

use std::marker::PhantomData;
use std::path::Path;

use safer_ffi::char_p::char_p_ref;
use safer_ffi::layout::{ReprC, from_raw};

use crate::error::{Error, ErrorKind, Result, fail};

/// The enum that `raw` stands for.
pub(super) fn checked<T: ReprC>(raw: T::CLayout, name: &str) -> Result<T> {
    // SAFETY: this is used for plain enums, which ask for nothing beyond the validity that `from_raw` checks.
    match unsafe { from_raw(raw) } {
        Some(value) => Ok(value),
        None => {
            let kind = std::any::type_name::<T>().rsplit(':').next().unwrap_or_default();
            fail!(InvalidArgument, "{name} is not one of the values of {kind}")
        }
    }
}

pub(super) fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    match pointer {
        Some(pointer) => Ok(pointer),
        None => fail!(InvalidArgument, "{name} is NULL"),
    }
}

/// safer-ffi takes UTF-8 on trust, so the string is only ever read as bytes.
pub(super) fn string<'a>(text: Option<char_p_ref<'a>>, name: &str) -> Result<&'a str> {
    match str::from_utf8(required(text, name)?.to_bytes()) {
        Ok(text) => Ok(text),
        Err(_) => fail!(InvalidArgument, "{name} is not valid UTF-8"),
    }
}

/// Any bytes on Unix, as its file names are; UTF-8 elsewhere.
pub(super) fn file_path(path: Option<char_p_ref<'_>>) -> Result<&Path> {
    #[cfg(unix)]
    let name: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(required(path, "path")?.to_bytes());
    #[cfg(not(unix))]
    let name = string(path, "path")?;
    Ok(Path::new(name))
}

/// A struct that later versions may lengthen. The caller's may so be shorter or longer than ours.
///
/// # Safety
/// It starts with its size as a `usize`, has no padding at its end, and any bytes are a valid value.
pub unsafe trait Growing: Copy {
    /// Its name in C.
    const NAME: &str;
    const DEFAULTS: Self;
    /// Where each member after the size starts: the lengths at which a shorter struct can end.
    const OFFSETS: &[usize];

    fn check_size(size: usize) -> Result<()> {
        // Anything larger is an uninitialised size, not a later version.
        const LARGEST: usize = 4096;
        if !Self::OFFSETS.contains(&size) && !(size_of::<Self>()..=LARGEST).contains(&size) {
            let name = Self::NAME;
            fail!(
                InvalidArgument,
                "{size} is not the size of a {name}; call {name}_init(&options, sizeof options) first"
            );
        }
        Ok(())
    }

    /// What to say of a struct that sets members of a later version.
    fn too_new() -> Error {
        let (name, version) = (Self::NAME, env!("CARGO_PKG_VERSION"));
        let message = format!("the {name} sets members that frameop {version} does not have; use a newer library");
        Error::new(ErrorKind::InvalidArgument, message)
    }

    /// Fills the caller's struct with defaults, and with zeros where it is longer than ours.
    ///
    /// # Safety
    /// `pointer` is null, or `size` bytes can be written there.
    unsafe fn initialise(pointer: *mut Self, size: usize) -> Result<()> {
        let bytes = required(std::ptr::NonNull::new(pointer.cast::<u8>()), "options")?;
        Self::check_size(size)?;
        let defaults = Self::DEFAULTS;
        // SAFETY: every write stays within `size` bytes, which include the first member.
        unsafe {
            bytes.write_bytes(0, size);
            bytes.as_ptr().copy_from_nonoverlapping((&raw const defaults).cast(), size.min(size_of::<Self>()));
            bytes.cast::<usize>().write_unaligned(size);
        }
        Ok(())
    }

    /// The caller's struct, with defaults for the members that it lacks.
    ///
    /// # Safety
    /// As many bytes can be read at `pointer` as its first member says.
    unsafe fn read_from(pointer: *const Self) -> Result<Self> {
        let mut value = Self::DEFAULTS;
        // SAFETY: every version starts with its size.
        let size = unsafe { pointer.cast::<usize>().read_unaligned() };
        Self::check_size(size)?;
        let known = size.min(size_of::<Self>());
        // SAFETY: `size` bytes can be read, `known` of them fit `value`, and any bytes are valid there.
        let unknown = unsafe {
            pointer.cast::<u8>().copy_to_nonoverlapping((&raw mut value).cast(), known);
            std::slice::from_raw_parts(pointer.cast::<u8>().add(known), size - known)
        };
        if unknown.iter().any(|&byte| byte != 0) {
            return Err(Self::too_new());
        }
        Ok(value)
    }

    /// Writes the members that the caller's struct has.
    ///
    /// # Safety
    /// [`read_from`](Self::read_from) has accepted `pointer`, whose bytes can also be written.
    unsafe fn write_to(&self, pointer: *mut Self) {
        // SAFETY: it writes no more than either struct has.
        unsafe {
            let size = pointer.cast::<usize>().read_unaligned().min(size_of::<Self>());
            pointer.cast::<u8>().copy_from_nonoverlapping(std::ptr::from_ref(self).cast(), size);
        }
    }
}

/// Fails unless a member of `T` that is reserved for later versions is zero.
pub(super) fn check_reserved<T: Growing>(reserved: impl Default + PartialEq) -> Result<()> {
    if reserved == Default::default() { Ok(()) } else { Err(T::too_new()) }
}

/// A caller's [`Growing`] struct, or null. It cannot be a reference, since the struct may be shorter than `T`.
///
/// Rust has no way to make one. Each is an argument from C, for which the header asks that as many bytes can be read
/// as its first member says.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct OptionsRef<'a, T>(*const T, PhantomData<&'a T>);

impl<T: Growing> OptionsRef<'_, T> {
    /// The caller's struct, with defaults for the members that it lacks, and for all if it is null.
    pub fn read(self) -> Result<T> {
        if self.0.is_null() {
            return Ok(T::DEFAULTS);
        }
        // SAFETY: the header asks this of every such argument.
        unsafe { T::read_from(self.0) }
    }
}

/// Implements [`Growing`] for a struct, given the default of each member after `size`. Any bytes must be a valid value
/// of each, so they are numbers, nullable pointers, arrays' descriptors and enums' `*_Layout` twins.
macro_rules! growing {
    ($name:ident { $($member:ident: $default:expr),* $(,)? }) => {
        // SAFETY: the assertion below checks where it starts and ends, and the macro's user vouches for the members.
        unsafe impl $crate::ffi::arguments::Growing for $name {
            const NAME: &str = stringify!($name);
            const DEFAULTS: Self = Self { size: size_of::<Self>(), $($member: $default),* };
            const OFFSETS: &[usize] = &[$(std::mem::offset_of!(Self, $member)),*];
        }
        const _: () = {
            let value = <$name as $crate::ffi::arguments::Growing>::DEFAULTS;
            let ends = [$(std::mem::offset_of!($name, $member) + size_of_val(&value.$member)),*];
            let unpadded = ends[ends.len() - 1] == size_of::<$name>();
            assert!(std::mem::offset_of!($name, size) == 0 && unpadded, "a later member would hide in the padding");
        };
    };
}
pub(super) use growing;
