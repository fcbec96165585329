//! Reading and writing meshes, fields and results.

use std::path::Path;

use safer_ffi::char_p::char_p_ref;
use safer_ffi::derive_ReprC;
use safer_ffi::prelude::Out;

use super::allocated::NewArray;
use super::arguments::{OptionsRef, file_path, required, string};
use super::array::frameop_array;
use super::field::frameop_field;
use super::indices;
use super::options::{Settings, frameop_options, with_settings};
use super::status::{Outcome, frameop_status};
use super::warnings::with_warnings;
use crate::error::{Result, fail};
use crate::io;

/// Values with the name that they get in a file.
#[derive_ReprC]
#[repr(C)]
pub struct frameop_attribute<'a> {
    name: Option<char_p_ref<'a>>,
    /// A row for each vertex or for each element, and a column for each component.
    values: frameop_array,
}

/// Runs the body of a C function that takes a path and options.
fn with_file(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    body: impl FnOnce(&Path, &Settings) -> Outcome,
) -> frameop_status {
    with_settings(options, |settings| body(file_path(path)?, settings))
}

/// Reads a mesh into two new arrays, ready for `frameop_create`. The extension tells the format: .obj, .off, .ply,
/// .stl, .vtk, .vtu, .vtp, .pvtu, .pvtp, .mesh (Medit), .msh (Gmsh), .node or .ele (TetGen).
/// `frameop_next_warning(NULL, ...)` gives the warnings. Reading keeps to the options' memory limit, and can be cancelled.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_read_mesh(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    vertices: Option<Out<'_, frameop_array>>,
    elements: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    let read = |settings: &Settings| {
        let path = file_path(path)?;
        let (vertices, elements) = (required(vertices, "vertices")?, required(elements, "elements")?);
        let mesh = io::read_mesh_with(path, &settings.runtime)?;
        vertices.write(NewArray::real_matrix(mesh.vertices).hand_over());
        elements.write(NewArray::index_matrix(mesh.elements, settings.base).hand_over());
        Ok(mesh.warnings)
    };
    with_warnings(options, read)
}

/// Reads the tags of a file's triangles into two new arrays, ready for `frameop_hex_options`: the labels of a .mesh, or
/// the physical surfaces of a .msh. A .msh without those gives the numbers of its model's surfaces, and other formats
/// give no faces. `frameop_next_warning(NULL, ...)` gives the warnings.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_read_face_tags(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    tagged_faces: Option<Out<'_, frameop_array>>,
    tags: Option<Out<'_, frameop_array>>,
) -> frameop_status {
    with_warnings(options, |settings| {
        let (faces, tags) = (required(tagged_faces, "tagged_faces")?, required(tags, "tags")?);
        let found = io::read_face_tags_with(file_path(path)?, &settings.runtime)?;
        faces.write(NewArray::index_matrix(found.faces, settings.base).hand_over());
        tags.write(NewArray::indices(found.tags.to_vec(), 1, 0).hand_over());
        Ok(found.warnings)
    })
}

/// Writes triangles (m x 3) or quads (m x 4) as .obj, .ply or .off. The file appears whole or not at all.
/// For tetrahedra, use `frameop_write_vtk`.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_write_mesh(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    vertices: frameop_array,
    faces: frameop_array,
) -> frameop_status {
    let write = |path: &Path, settings: &Settings| {
        let (vertices, faces) = indices::mesh_arrays(vertices, faces, settings)?;
        Ok(io::write_mesh(path, vertices.view(), faces.view())?)
    };
    with_file(path, options, write)
}

/// Reads a field into new arrays, for `frameop_free_field`: a file of `frameop_write_field`, or a bare table
/// with a row for each vertex or element: 4, 6 or 9 numbers for axes (ARFF writes 9), 3 for a direction, or 5 or 15
/// for a tensor.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_read_field(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    field: Option<Out<'_, frameop_field>>,
) -> frameop_status {
    let read = |path: &Path, settings: &Settings| {
        let output = required(field, "field")?;
        output.write(frameop_field::hand_over(&io::read_field_with(path, &settings.runtime)?, &settings.runtime)?);
        Ok(())
    };
    with_file(path, options, read)
}

/// Writes a field as text: axes as a bare table if the name ends in .txt or .csv, and otherwise (.field is usual)
/// with all that it holds. The file appears whole or not at all.
#[unsafe(no_mangle)]
pub extern "C" fn frameop_write_field(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    field: Option<&frameop_field>,
) -> frameop_status {
    let write = |path: &Path, settings: &Settings| {
        Ok(io::write_field(path, &required(field, "field")?.read(&settings.runtime)?)?)
    };
    with_file(path, options, write)
}

/// Writes a mesh and `count` attributes for ParaView, as .vtk or .vtu. The file appears whole or not at all. If there
/// are as many elements as vertices, attributes go on the vertices. Elements with four corners are written as quads if
/// they meet along their sides alone, or are flat and meet nothing, and otherwise as tetrahedra.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn frameop_write_vtk(
    path: Option<char_p_ref<'_>>,
    options: OptionsRef<'_, frameop_options>,
    vertices: frameop_array,
    elements: frameop_array,
    attributes: *const frameop_attribute,
    count: usize,
) -> frameop_status {
    let write = |path: &Path, settings: &Settings| {
        let (vertices, elements) = indices::mesh_arrays(vertices, elements, settings)?;
        let mut data = Vec::new();
        // SAFETY: the header asks for `count` attributes.
        for attribute in unsafe { attribute_list(attributes, count) }? {
            let name = string(attribute.name, "an attribute's name")?;
            data.push((name, attribute.values.named(name)?.reals(&settings.runtime)?));
        }
        let data: Vec<_> = data.iter().map(|(name, values)| (*name, values.view())).collect();
        Ok(io::write_vtk(path, vertices.view(), elements.view(), &data)?)
    };
    with_file(path, options, write)
}

/// # Safety
/// `attributes` is null or points to `count` of them.
unsafe fn attribute_list<'a>(
    attributes: *const frameop_attribute<'a>,
    count: usize,
) -> Result<&'a [frameop_attribute<'a>]> {
    if count == 0 {
        return Ok(&[]);
    }
    if count > isize::MAX as usize / size_of::<frameop_attribute>() {
        fail!(InvalidArgument, "count is {count}, which overflows the address space");
    }
    required((!attributes.is_null()).then_some(()), "attributes")?;
    // SAFETY: not null and not too long, and the caller vouches for the rest.
    Ok(unsafe { std::slice::from_raw_parts(attributes, count) })
}
