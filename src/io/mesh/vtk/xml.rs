//! The structure of a `.vtu` or `.vtp` file: which arrays make up each piece.

use super::array::{Array, Storage};
use super::piece::{Cells, Numbers, POLYGONAL_TYPES, Piece, ghost_marks};
use super::tags::{Tag, Tags};
use super::{GHOST_ARRAYS, other_data_set};
use crate::error::Result;
use crate::io::mesh::encoding::to_natural;
use crate::io::source::Source;
use crate::io::words::{is, is_among};

/// The elements that list cells: those of polygonal data in the order of `POLYGONAL_TYPES`, and that of a grid.
const LISTS: [&str; 5] = ["Verts", "Lines", "Polys", "Strips", "Cells"];

/// A piece's tag, and its arrays with the element that each is in.
struct Outline<'a> {
    tag: Tag<'a>,
    arrays: Vec<(&'static str, Array<'a>)>,
}

/// Gives each piece of the file to `take`.
pub(super) fn read<'a>(source: &'a Source<'a>, mut take: impl FnMut(Piece<'a>) -> Result<()>) -> Result<()> {
    let mut tags = Tags::new(source);
    let mut root = tags.required()?;
    while root.step() == 0 {
        root = tags.required()?;
    }
    match root.get("type").filter(|_| root.opens("VTKFile")) {
        None => return Err(root.at.error("expected `<VTKFile type=...>`; is this a VTK file?")),
        Some(kind) if !is_among(kind, "UnstructuredGrid PolyData") => return Err(root.at.error(other_data_set(kind))),
        Some(_) => {}
    }
    let (mut outlines, mut parent) = (Vec::<Outline>::new(), None);
    let appended = loop {
        let tag = tags.required()?;
        if tag.closes("VTKFile") || tag.opens("AppendedData") {
            break (tag.step() > 0).then_some(tag);
        } else if tag.opens("Piece") {
            source.reserve(&mut outlines, 1)?;
            outlines.push(Outline { tag, arrays: Vec::new() });
        } else if tag.opens("DataArray") {
            let array = Array::read(tag, &mut tags)?;
            if let Some((parent, outline)) = parent.zip(outlines.last_mut()) {
                source.reserve(&mut outline.arrays, 1)?;
                outline.arrays.push((parent, array));
            }
        } else if parent.is_some_and(|parent| tag.closes(parent)) {
            parent = None;
        } else if tag.step() > 0 {
            parent = parent.or(LISTS.into_iter().chain(["Points", "CellData"]).find(|name| tag.opens(name)));
        }
    };
    let mut storage = Storage::new(&root, appended.as_ref())?;
    outlines.iter().try_for_each(|outline| take(outline.load(&mut storage)?))
}

impl<'a> Outline<'a> {
    fn find(&self, parent: &str, accept: impl Fn(&[u8]) -> bool) -> Option<&Array<'a>> {
        let mut arrays = self.arrays.iter().filter(|entry| entry.0 == parent).map(|entry| &entry.1);
        arrays.find(|array| accept(array.name()))
    }

    /// The `count` numbers of the array `name` in `parent`. Points go by any name.
    fn numbers(&self, parent: &str, name: &str, count: usize, storage: &mut Storage) -> Result<Numbers<'a>> {
        match self.find(parent, |found| parent == "Points" || is(found, name)) {
            Some(array) if parent == "Points" => storage.load_points(array, count),
            Some(array) => storage.load(array, count),
            None if count == 0 => Ok(Numbers { values: Vec::new(), at: self.tag.at.clone() }),
            None => Err(self.tag.at.error(format_args!("this piece has no array of {name} in `<{parent}>`"))),
        }
    }

    fn load(&self, storage: &mut Storage) -> Result<Piece<'a>> {
        let count = |name: &str| Ok(self.tag.count(&format!("NumberOf{name}"))?.unwrap_or(0));
        let points = self.numbers("Points", "coordinates", count("Points")?.saturating_mul(3), storage)?;
        let mut piece = Piece { points, lists: Vec::new(), ghosts: Vec::new(), warning: None };
        for (list, parent) in LISTS.into_iter().enumerate() {
            let cells = count(parent)?;
            let Numbers { values: ends, at } = self.numbers(parent, "offsets", cells, storage)?;
            let size = to_natural(ends.last().copied().unwrap_or(0.0), &at, "a cell's offset")?;
            let connectivity = self.numbers(parent, "connectivity", size, storage)?;
            let types = match POLYGONAL_TYPES.get(list) {
                Some(&number) => Numbers { values: vec![number], at },
                None => self.numbers(parent, "types", cells, storage)?,
            };
            piece.lists.push(Cells { connectivity, ends, types });
        }
        if let Some(array) = self.find("CellData", |name| is_among(name, GHOST_ARRAYS)) {
            let cells = piece.lists.iter().map(|cells| cells.ends.len()).sum();
            piece.ghosts = ghost_marks(array.name(), storage.load(array, cells)?.values);
        }
        piece.warning = storage.take_warning();
        Ok(piece)
    }
}
