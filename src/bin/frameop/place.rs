//! A vertex as the command line names it: by number or by position.

use std::str::FromStr;

use ndarray::ArrayView1;

use crate::failure::{Failure, Result};
use crate::values;
use frameop::picture::picker::Picker;

#[derive(Clone, Debug)]
pub enum Place {
    Vertex(usize),
    Near(Vec<f64>),
}

impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let place = text.parse().map(Self::Vertex).or_else(|_| values::coordinates(text).map(Self::Near));
        place.map_err(|_| "expected a vertex number, or a position X,Y or X,Y,Z")
    }
}

impl Place {
    /// The vertex that this stands for; `option` is where it was given.
    pub fn find(&self, picker: &Picker, option: &str) -> Result<usize> {
        let count = picker.vertices.nrows();
        match self {
            Self::Near(point) => Ok(picker.nearest(ArrayView1::from(point))),
            Self::Vertex(vertex) if picker.used().binary_search(vertex).is_ok() => Ok(*vertex),
            Self::Vertex(vertex) if *vertex < count => {
                let unused = || Failure::usage(format!("{option} {vertex}: that vertex belongs to no element"));
                picker.twin(*vertex).ok_or_else(unused)
            }
            Self::Vertex(vertex) => {
                Err(Failure::usage(format!("{option} {vertex}: the mesh has {count} vertices, counted from 0")))
            }
        }
    }
}
