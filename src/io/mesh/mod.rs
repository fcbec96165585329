//! Reading meshes: one module per format, all of which feed one [`builder::Builder`].

mod backs;
mod builder;
mod encoding;
mod four_corners;
mod gmsh;
mod labels;
mod medit;
mod numbering;
pub(super) mod obj;
mod off;
mod ply;
mod polygon;
mod stl;
mod tetgen;
mod vtk;
mod weld;
pub(super) mod write;

use std::path::Path;

use ndarray::Array2;

use super::FaceTags;
use super::source::{Source, extension};
use crate::error::{Result, Warning, fail};
use crate::runtime::{Job, Runtime};
use labels::Labels;

/// A mesh as its file has it: no vertex is renumbered or removed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MeshData {
    /// Positions, (n, 2 or 3), all finite.
    pub vertices: Array2<f64>,
    /// Tetrahedra, (m, 4), if the file has any, and otherwise triangles, (m, 3). Indices count from 0.
    pub elements: Array2<usize>,
    /// What was worked around while reading.
    pub warnings: Vec<Warning>,
}

/// Reads a mesh in the format that the extension of `path` names, in either case.
///
/// The formats are OBJ, OFF, PLY, STL, Medit (`.mesh`), Gmsh (`.msh`), VTK (`.vtk`, `.vtu`, `.vtp`, `.pvtu`, `.pvtp`)
/// and TetGen or Triangle (`.node` and `.ele`: name either). Polygons are cut into triangles. Solids other than
/// tetrahedra are refused.
///
/// ```no_run
/// let mesh = frameop::io::read_mesh("horse.off")?;
/// println!("{} vertices", mesh.vertices.nrows());
/// # Ok::<(), frameop::Error>(())
/// ```
pub fn read_mesh(path: impl AsRef<Path>) -> Result<MeshData> {
    read_mesh_with(path, &Runtime::default())
}

/// As [`read_mesh`], with the memory limit and the progress callback of `runtime`.
pub fn read_mesh_with(path: impl AsRef<Path>, runtime: &Runtime) -> Result<MeshData> {
    let path = path.as_ref();
    runtime.run_serially(|job| read(path, job))
}

/// Reads the tags that a file of tetrahedra gives its triangles, with the vertices numbered as by [`read_mesh`].
///
/// They are the labels of a Medit file, or the physical surfaces of a Gmsh file with their names. A Gmsh file without
/// those gives the numbers of its model's surfaces. Other formats give no faces.
pub fn read_face_tags(path: impl AsRef<Path>) -> Result<FaceTags> {
    read_face_tags_with(path, &Runtime::default())
}

/// As [`read_face_tags`], with the memory limit and the progress callback of `runtime`.
pub fn read_face_tags_with(path: impl AsRef<Path>, runtime: &Runtime) -> Result<FaceTags> {
    let path = path.as_ref();
    let read = match extension(path).as_str() {
        "msh" | "msh2" | "msh4" => gmsh::read,
        "mesh" => medit::read,
        _ => return Ok(FaceTags::new(Array2::zeros((0, 3)), Default::default())),
    };
    runtime.run_serially(|job| {
        let (source, mut labels) = (Source::load_text(path, job)?, Labels::default());
        read(&source, Some(&mut labels))?;
        labels.into_tags(&source)
    })
}

fn read(path: &Path, job: &Job) -> Result<MeshData> {
    match extension(path).as_str() {
        "obj" => obj::read(&Source::load_text(path, job)?),
        "off" | "coff" | "noff" => off::read(&Source::load_text(path, job)?),
        "ply" => ply::read(&Source::load_text(path, job)?),
        "stl" => stl::read(Source::load(path, job)?),
        "msh" | "msh2" | "msh4" => gmsh::read(&Source::load_text(path, job)?, None),
        "mesh" => medit::read(&Source::load_text(path, job)?, None),
        "vtk" | "vtu" | "vtp" => vtk::read(&Source::load_text(path, job)?),
        "pvtu" | "pvtp" => vtk::read_parallel(path, job),
        "node" | "ele" => tetgen::read(path, job),
        other => match conversion(other) {
            Some(remedy) => fail!(Format, "{}: .{other} files cannot be read; {remedy}", path.display()),
            None => fail!(
                Format,
                "{}: unknown mesh format; the name must end in .obj, .off, .ply, .stl, .mesh, .msh, .node, .ele, \
                 .vtk, .vtu, .vtp, .pvtu or .pvtp",
                path.display()
            ),
        },
    }
}

/// How to convert a common format that has no reader here.
fn conversion(extension: &str) -> Option<&'static str> {
    Some(match extension {
        "glb" | "gltf" | "fbx" => {
            "to convert it, import it into Blender and export it as .obj or .ply; then use the option weld, since \
             such files often split their vertices along seams"
        }
        "3mf" => "to convert it, open it in a slicer or in MeshLab, and export it as .stl or .obj",
        "step" | "stp" | "iges" | "igs" => {
            "it holds a CAD model, so convert it to a mesh with Gmsh, as in `gmsh part.step -2 -o part.msh`, with -3 \
             for tetrahedra, or export .stl from the CAD program"
        }
        "inp" => "convert it with meshio, as in `meshio convert part.inp part.vtu`",
        _ => return None,
    })
}
