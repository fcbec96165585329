//! Reading the same numbers from text or from binary data, so that each format's layout is written once.

use crate::error::Result;
use crate::io::scanner::{Scanner, whole};
use crate::io::source::unsigned;

/// How a file's numbers are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    Binary { big_endian: bool },
}

/// A number's type in binary data. Integers give their width in bytes.
#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Single,
    Double,
}

impl Encoding {
    /// The next number. `what` names it in the error.
    #[inline]
    pub fn number(self, data: &mut Scanner, scalar: Scalar, what: &str) -> Result<f64> {
        let Self::Binary { big_endian } = self else { return data.number(what) };
        let mut bits = |width| data.take(width, what).map(|bytes| unsigned(bytes, big_endian));
        Ok(match scalar {
            Scalar::Signed(width) => ((bits(width)? << (64 - 8 * width)) as i64 >> (64 - 8 * width)) as f64,
            Scalar::Unsigned(width) => bits(width)? as f64,
            Scalar::Single => f32::from_bits(bits(4)? as u32).into(),
            Scalar::Double => f64::from_bits(bits(8)?),
        })
    }

    /// The next number, which must be whole and not negative.
    #[inline]
    pub fn natural(self, data: &mut Scanner, scalar: Scalar, what: &str) -> Result<usize> {
        match self {
            Self::Text => data.natural(what),
            Self::Binary { .. } => to_natural(self.number(data, scalar, what)?, data, what),
        }
    }

    /// Reads past `count` numbers.
    pub fn skip(self, data: &mut Scanner, count: usize, scalar: Scalar, what: &str) -> Result<()> {
        (0..count).try_for_each(|_| self.number(data, scalar, what).map(drop))
    }

    /// Moves from a line of text to the numbers that follow it.
    pub fn enter(self, data: &mut Scanner) {
        if self != Self::Text {
            data.enter_binary();
        }
    }
}

/// The number that `at` has just read, which must be whole and not negative.
#[inline]
pub(super) fn to_natural(value: f64, at: &Scanner, what: &str) -> Result<usize> {
    let natural = whole(value).and_then(|value| value.try_into().ok());
    natural.ok_or_else(|| at.error(format_args!("expected {what}, but found {value:?}")))
}
