//! The sections that say which physical groups there are. They are read only for the tags of faces.

use super::reader::{INT, Reader, Version};
use crate::error::Result;
use crate::io::mesh::encoding::Scalar;
use crate::io::mesh::labels::Labels;

/// Reads the section of this `name` in lower case, if it is one of those.
pub(super) fn read_section(name: &str, reader: Reader, labels: &mut Labels) -> Result<()> {
    match name {
        "physicalnames" => read_names(reader, labels)?,
        "entities" if reader.version > Version::Two => read_entities(reader, labels)?,
        "partitionedentities" => labels.is_partitioned = true,
        _ => {}
    }
    Ok(())
}

/// Rows of a dimension, a group and a quoted name, which are text in any file. Version 2.0 has no dimension.
fn read_names(Reader { mut data, .. }: Reader, labels: &mut Labels) -> Result<()> {
    for _ in 0..data.natural("the number of names")? {
        let (mut dimension, mut group) = (2.0, data.number("a group's number")?);
        if data.has_more() && !data.rest().starts_with(b"\"") {
            (dimension, group) = (group, data.number("a group's number")?);
        }
        data.has_more();
        let length = data.rest().iter().take_while(|byte| !b"\r\n".contains(byte)).count();
        let name = String::from_utf8_lossy(data.take(length, "a group's name")?);
        let name = name.trim().trim_matches('"');
        if dimension == 2.0 && !name.is_empty() {
            data.source.add_bytes(size_of::<(usize, String)>() + name.len())?;
            labels.names.insert(group.abs() as usize, name.into());
        }
    }
    Ok(())
}

fn read_entities(mut reader: Reader, labels: &mut Labels) -> Result<()> {
    reader.encoding.enter(&mut reader.data);
    let mut counts = [0; 4];
    for count in &mut counts {
        *count = reader.natural(reader.size, "a number of entities")?;
    }
    for (dimension, count) in counts.into_iter().enumerate() {
        for _ in 0..count {
            let entity = reader.entity_tag()?;
            let is_point = dimension == 0 && reader.version == Version::FourOne;
            reader.skip(if is_point { 3 } else { 6 }, Scalar::Double, "an entity's bounds")?;
            for _ in 0..reader.natural(reader.size, "an entity's number of groups")? {
                // A sign only turns the entity over.
                let group = reader.entity_tag()?.saturating_abs();
                reader.data.source.extend(&mut labels.memberships, &[(dimension, entity, group)])?;
            }
            if dimension > 0 {
                let sides = reader.natural(reader.size, "an entity's number of sides")?;
                reader.skip(sides, INT, "an entity's side")?;
            }
        }
    }
    Ok(())
}
