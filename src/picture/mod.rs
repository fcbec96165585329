//! A small software renderer for results on meshes. It needs no display and no graphics driver.
//!
//! A [`scene::Scene`] is a mesh seen from one side. It gives a figure for each function to show, on which streamlines,
//! paths and dots can be drawn. Finished figures are laid out with captions on a sheet.

pub mod camera;
pub mod canvas;
pub mod colour;
pub mod cutaway;
pub mod figure;
pub mod picker;
pub mod scene;
pub mod sheet;
mod skin;
mod streamlines;
pub mod wireframe;

/// `value` to four significant digits, for a caption.
pub fn brief(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if (1e-2..1e5).contains(&size) => {
            let text = format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize);
            if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
        }
        _ => format!("{value:.3e}").replace(".000e", "e"),
    }
}

/// The caption of a mode, such as `λ₁₂ = 3.142`.
pub fn mode_caption(index: usize, value: f64) -> String {
    let lower = |digit: u8| char::from_u32(u32::from('₀') + u32::from(digit - b'0'));
    format!("λ{} = {}", index.to_string().bytes().filter_map(lower).collect::<String>(), brief(value))
}
