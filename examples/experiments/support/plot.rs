//! Line and scatter plots with a logarithmic vertical axis.

use glam::Vec2;

use super::picture::brief;
use super::picture::canvas::Canvas;
use super::picture::colour::{INK, from_bytes};

const SIZE: [usize; 2] = [720, 400];
/// The top left and bottom right corners of the plotting area. The legend stands to its right.
const FRAME: [Vec2; 2] = [Vec2::new(64.0, 30.0), Vec2::new(560.0, 350.0)];
const TEXT: f32 = 15.0;

pub struct Plot {
    labels: [&'static str; 2],
    logarithmic: [bool; 2],
    series: Vec<Series>,
}

struct Series {
    name: String,
    joined: bool,
    /// Logarithms on logarithmic axes.
    points: Vec<Vec2>,
}

impl Plot {
    pub fn log_log(x: &'static str, y: &'static str) -> Self {
        Self { labels: [x, y], logarithmic: [true; 2], series: Vec::new() }
    }

    pub fn semilog(x: &'static str, y: &'static str) -> Self {
        Self { logarithmic: [false, true], ..Self::log_log(x, y) }
    }

    pub fn line(&mut self, name: String, points: impl Iterator<Item = [f64; 2]>) {
        self.add(name, true, points);
    }

    pub fn scatter(&mut self, name: String, points: impl Iterator<Item = [f64; 2]>) {
        self.add(name, false, points);
    }

    fn add(&mut self, name: String, joined: bool, points: impl Iterator<Item = [f64; 2]>) {
        let scaled =
            |point: [f64; 2], axis: usize| if self.logarithmic[axis] { point[axis].log10() } else { point[axis] };
        let points = points.map(|point| Vec2::from([0, 1].map(|axis| scaled(point, axis) as f32)));
        self.series.push(Series { name, joined, points: points.filter(|point| point.is_finite()).collect() });
    }

    pub fn draw(&self) -> Canvas {
        let points = self.series.iter().flat_map(|series| &series.points);
        let (low, high) = points.fold((Vec2::MAX, Vec2::MIN), |(low, high), &point| (low.min(point), high.max(point)));
        let margin = (0.05 * (high - low)).max(Vec2::splat(0.05));
        let (low, high) = (low - margin, high + margin);
        let [top_left, bottom_right] = FRAME;
        let origin = Vec2::new(top_left.x, bottom_right.y);
        let place =
            |point: Vec2| origin + (point - low) / (high - low) * (bottom_right - top_left) * Vec2::new(1.0, -1.0);

        let mut canvas = Canvas::new(SIZE[0], SIZE[1]);
        for (axis, offset, align) in [(0, Vec2::new(0.0, 20.0), 0.5), (1, Vec2::new(-6.0, 5.0), 1.0)] {
            for (position, value) in ticks(low[axis], high[axis], self.logarithmic[axis]) {
                let (mut from, mut to) = (low, high);
                (from[axis], to[axis]) = (position, position);
                canvas.stroke(&[vec![place(from).extend(0.0), place(to).extend(0.0)]], 1.0, INK, |_, _| 0.18);
                canvas.text(&brief(value), TEXT, place(from) + offset, align);
            }
        }
        let corners = [top_left, origin, bottom_right].map(|corner| corner.extend(0.0));
        canvas.stroke(&[corners.to_vec()], 1.2, INK, |_, _| 1.0);
        canvas.text(self.labels[0], TEXT, origin.midpoint(bottom_right) + 42.0 * Vec2::Y, 0.5);
        canvas.text(self.labels[1], TEXT, top_left - Vec2::new(40.0, 12.0), 0.0);

        for (row, (series, colour)) in self.series.iter().zip(colorous::TABLEAU10).enumerate() {
            let colour = from_bytes(colour.into_array());
            let line: Vec<_> = series.points.iter().map(|&point| place(point).extend(0.0)).collect();
            let key = Vec2::new(bottom_right.x + 16.0, top_left.y + 10.0 + 24.0 * row as f32);
            let dots: Vec<_> = line.iter().map(|&point| vec![point]).collect();
            canvas.stroke(&dots, if dots.len() < 10 { 7.0 } else { 4.5 }, colour, |_, _| 1.0);
            if series.joined {
                canvas.stroke(&[line], 2.0, colour, |_, _| 1.0);
            }
            canvas.stroke(&[vec![key.extend(0.0)]], 9.0, colour, |_, _| 1.0);
            canvas.text(&series.name, TEXT, key + Vec2::new(10.0, 5.0), 0.0);
        }
        canvas
    }
}

/// Round values between `low` and `high`, each after its position on the axis.
fn ticks(low: f32, high: f32, logarithmic: bool) -> Vec<(f32, f64)> {
    let mut ticks: Vec<(f32, f64)> = if logarithmic {
        let multiples: &[f64] = if high - low < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let values = (-12..=12).flat_map(|power| multiples.iter().map(move |multiple| multiple * 10f64.powi(power)));
        values.map(|value| (value.log10() as f32, value)).collect()
    } else {
        let step = 10f32.powf(((high - low) / 1.5).log10().floor());
        (0..16).map(|i| ((low / step).floor() + i as f32) * step).map(|value| (value, f64::from(value))).collect()
    };
    ticks.retain(|(position, _)| (low..=high).contains(position));
    ticks
}
