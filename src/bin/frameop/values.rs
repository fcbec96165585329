//! The text of option values and of printed rows. A bad value is refused before any file is read.

use glam::Vec3;

type Parsed<T> = Result<T, String>;

fn number(text: &str, accept: impl Fn(f64) -> bool, wanted: &str) -> Parsed<f64> {
    let value = text.trim().parse().ok().filter(|&value: &f64| value.is_finite() && accept(value));
    value.ok_or_else(|| format!("expected {wanted}"))
}

pub fn finite(text: &str) -> Parsed<f64> {
    number(text, |_| true, "a finite number")
}

pub fn positive(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0, "a number above 0")
}

pub fn not_negative(text: &str) -> Parsed<f64> {
    number(text, |value| value >= 0.0, "a number that is not negative")
}

pub fn epsilon(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0 && value <= 1.0, "a number above 0 and at most 1")
}

pub fn fraction(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0 && value < 1.0, "a number above 0 and below 1")
}

/// Degrees, as radians.
pub fn angle(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0 && value < 180.0, "degrees, above 0 and below 180").map(f64::to_radians)
}

/// The same, where 180 degrees stands for no edge at all.
pub fn angle_or_straight(text: &str) -> Parsed<f64> {
    number(text, |value| value > 0.0 && value <= 180.0, "degrees, above 0 and at most 180").map(f64::to_radians)
}

pub fn count(text: &str) -> Parsed<usize> {
    text.parse().ok().filter(|&count| count > 0).ok_or_else(|| "expected a whole number, 1 or more".into())
}

/// `X,Y` or `X,Y,Z`.
pub fn coordinates(text: &str) -> Parsed<Vec<f64>> {
    let numbers = text.split(',').map(finite).collect::<Parsed<Vec<_>>>().ok();
    numbers.filter(|numbers| matches!(numbers.len(), 2 | 3)).ok_or_else(|| "expected X,Y or X,Y,Z".into())
}

pub fn direction(text: &str) -> Parsed<Vec3> {
    let numbers = coordinates(text)?;
    let vector = Vec3::from([0, 1, 2].map(|axis| numbers.get(axis).map_or(0.0, |&x| x as f32)));
    vector.try_normalize().ok_or_else(|| "expected a direction that is not zero".into())
}

/// Bytes, with an optional K, M, G or T in powers of 1024.
pub fn bytes(text: &str) -> Parsed<u64> {
    let upper = text.to_ascii_uppercase();
    let amount = upper.strip_suffix("IB").or(upper.strip_suffix('B')).unwrap_or(&upper);
    let scaled = (1..).zip("KMGT".chars()).find_map(|(power, unit)| Some((amount.strip_suffix(unit)?, power)));
    let (amount, power) = scaled.unwrap_or((amount, 0));
    let amount = number(amount, |value| value > 0.0, "a size such as 500M or 8G")?;
    Ok((amount * 1024f64.powi(power)).ceil() as u64)
}

/// A choice as the command line spells it.
pub fn name(choice: impl clap::ValueEnum) -> String {
    choice.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Numbers with spaces between them, in the fewest digits that read back exactly.
pub fn row<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> String {
    numbers.into_iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_the_usual_suffixes() {
        for (text, size) in [("123", 123), ("2k", 2048), ("500MB", 500 << 20), ("1.5GiB", 3 << 29), ("1T", 1 << 40)] {
            assert_eq!(bytes(text), Ok(size));
        }
        assert!(["", "G", "0", "-1G", "8X", "inf"].into_iter().all(|text| bytes(text).is_err()));
    }
}
