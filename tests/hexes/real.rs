//! Real volumes. With `--nocapture` this prints the table of the docs.

use frameop::io::read_mesh;

use crate::optional_data::shared;
use crate::{count, sound};

#[test]
#[ignore = "needs ../shared"]
fn real_volumes_are_mostly_good_hexahedra() {
    // Each takes a few seconds, so the others are only run if `HEX_TABLE` is set.
    let all = [
        "i02o_m2.mesh",
        "i06o_m6.mesh",
        "i14o_s7.mesh",
        "s11o_cube_cyl.mesh",
        "s16o_torus.mesh",
        "n09o_pyramid.mesh",
        "78322_gear.2.mesh",
        "sphere_r0.10.mesh",
        "hand.msh",
    ];
    for name in if std::env::var_os("HEX_TABLE").is_some() { &all[..] } else { &["i02o_m2.mesh", "hand.msh"] } {
        let data = read_mesh(shared("meshes").join(name)).unwrap();
        let (mesh, measures) = sound(&(data.vertices, data.elements), &count(6000));
        println!(
            "| {name} | {:.1}% | {} | {} | {:.3} | {:.2} | {:.2} | {:+.2}% |",
            100.0 * measures.share,
            mesh.hexahedra.nrows(),
            mesh.scaled_jacobians.len() - mesh.hexahedra.nrows(),
            measures.mean,
            measures.least,
            measures.least_of_others,
            100.0 * measures.volume_error
        );
        assert!(measures.share > 0.85 && measures.mean > 0.9 && measures.volume_error.abs() < 0.02, "{measures:?}");
    }
}
