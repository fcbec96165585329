//! What the experiments share: domains, hierarchies of them, measures, plots, and the command's renderer.

pub mod convergence;
mod domain;
pub mod hierarchy;
pub mod measures;
pub mod plot;
pub mod solids;

pub use domain::{Domain, pebble};
use frameop::picture::picker;
pub use frameop::{picture, shapes};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What an experiment found.
pub struct Report {
    pub picture: picture::canvas::Canvas,
    pub table: String,
}

/// A Markdown table. The cells of `header` and of each row are separated by ` | `.
pub fn table(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    let rule = vec!["---"; header.split(" | ").count()].join(" | ");
    [header.into(), rule].into_iter().chain(rows).map(|row| format!("| {row} |\n")).collect()
}

/// A fraction as a percentage, to about two digits.
pub fn percent(fraction: f64) -> String {
    format!("{:.*}%", (-1.0 - fraction.abs().log10().floor()).clamp(0.0, 3.0) as usize, 100.0 * fraction)
}
