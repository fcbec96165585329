//! The labels that Gmsh's and Medit's files give their elements, which become tags for boundary conditions.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::{Array1, Array2};

use super::builder::Shape;
use crate::error::{Result, WarningKind};
use crate::io::FaceTags;
use crate::io::hexes::tags::LARGEST_TAG;
use crate::io::source::Source;

/// What an element belongs to, where 0 means nothing. Medit's label counts as a group.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Label {
    pub group: i64,
    /// A part of Gmsh's model.
    pub entity: i64,
}

/// The labels that a reader has met.
#[derive(Default)]
pub(super) struct Labels {
    triangles: Vec<([usize; 3], Label)>,
    /// Those of the tetrahedra, one for each run of equal ones.
    solids: Vec<Label>,
    /// From Gmsh's version 4 on, elements name only their entity. These are the dimension, the entity and a group of it.
    pub memberships: Vec<(usize, i64, i64)>,
    pub names: BTreeMap<usize, String>,
    /// Partitions have entities of their own, whose groups are not read.
    pub is_partitioned: bool,
}

impl Labels {
    /// Notes an element whose first `nodes` are its corners, counted from `base`.
    pub fn add(&mut self, shape: Shape, nodes: &[usize], base: usize, label: Label, source: &Source) -> Result<()> {
        match shape {
            Shape::Triangle => source.extend(&mut self.triangles, &[([0, 1, 2].map(|k| nodes[k] - base), label)]),
            Shape::Tetrahedron if self.solids.last() != Some(&label) => source.extend(&mut self.solids, &[label]),
            _ => Ok(()),
        }
    }

    fn groups(&self, dimension: usize, label: Label) -> impl Iterator<Item = i64> {
        let key = (dimension, label.entity);
        let start = self.memberships.partition_point(|member| (member.0, member.1) < key);
        let members = self.memberships[start..].iter().take_while(move |member| (member.0, member.1) == key);
        members.map(|member| member.2).chain([label.group]).filter(|&group| group != 0)
    }

    /// The triangles with their groups or, if none is in a group, with their entities.
    pub fn into_tags(mut self, source: &Source) -> Result<FaceTags> {
        let mut warnings = Vec::new();
        let mut skip = |text: &str| warnings.push(source.warning(WarningKind::DataSkipped, text));
        if self.is_partitioned && !self.triangles.is_empty() {
            skip("the tags of a partitioned mesh are not read; save it without partitions");
            self.triangles.clear();
        }
        self.memberships.sort_unstable();
        let regions: BTreeSet<i64> = self.solids.iter().filter_map(|&label| self.groups(3, label).next()).collect();
        if regions.len() > 1 {
            skip(&format!("the tetrahedra are in {} regions, but only the tags of faces are read", regions.len()));
        }
        let has_groups = self.triangles.iter().any(|&(_, label)| self.groups(2, label).next().is_some());
        let (mut faces, mut tags, mut unfit) = (Vec::new(), Vec::new(), None);
        for &(corners, label) in &self.triangles {
            for tag in self.groups(2, label).chain((!has_groups && label.entity != 0).then_some(label.entity)) {
                match usize::try_from(tag) {
                    Ok(tag @ ..=LARGEST_TAG) => {
                        source.extend(&mut faces, &[corners])?;
                        source.extend(&mut tags, &[tag])?;
                    }
                    _ => unfit = Some(tag),
                }
            }
        }
        if let Some(tag) = unfit {
            skip(&format!("passed over the tags that are negative or have over nine digits, such as {tag}"));
        }
        let names = if has_groups { self.names } else { BTreeMap::new() };
        Ok(FaceTags { faces: Array2::from(faces), tags: Array1::from(tags), names, warnings })
    }
}
