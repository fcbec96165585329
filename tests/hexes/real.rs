//! Real volumes, at the count of the table in the docs.

use frameop::io::read_mesh;

use crate::optional_data::shared;
use crate::{count, sound};

#[test]
#[ignore = "needs ../shared"]
fn a_machined_part_and_a_hand() {
    for (name, share) in [("i02o_m2.mesh", 0.88), ("hand.msh", 0.82)] {
        let data = read_mesh(shared("meshes").join(name)).unwrap();
        let (_, measures) = sound(&(data.vertices, data.elements), &count(6000));
        assert!(measures.share > share && measures.mean > 0.9, "{name}: {measures:?}");
        assert!(measures.volume_error.abs() < 0.02, "{name}: {measures:?}");
    }
}
