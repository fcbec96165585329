//! What goes wrong is said on standard error, with an exit status, and leaves no file behind.

use std::process::Stdio;

use crate::folder::Folder;
use crate::shapes;

fn with_disk(name: &str) -> Folder {
    let folder = Folder::new(name);
    folder.mesh("m.mesh", &shapes::disk(6));
    folder
}

#[test]
fn a_wrong_command_line_has_status_2() {
    let folder = with_disk("usage");
    folder.fails("eigs", 2, "<MESH>");
    folder.fails("eigs m.mesh -k 0", 2, "1 or more");
    folder.fails("eigs m.mesh --epsilon 2", 2, "at most 1");
    folder.fails("eigs m.mesh --near nan", 2, "finite");
    folder.fails("eigs m.mesh --view 0,0,0", 2, "not zero");
    folder.fails("eigs m.mesh -o modes.jpg", 2, ".png");
    folder.fails("eigs m.mesh --field axis-aligned --conformal", 2, "design options");
    folder.fails("eigs m.mesh --coframe m.mesh --conformal", 2, "cannot be used with");
    folder.fails("diffuse m.mesh --impulse 127", 2, "127 vertices");
    folder.fails("diffuse m.mesh --impulse 1 --initial u.txt", 2, "cannot be used with");
    folder.fails("distance m.mesh --source 0 --save-paths p.obj", 2, "--path-from");
    assert_eq!(folder.files(), ["m.mesh"]);
}

#[test]
fn unusable_files_have_status_1_and_are_named() {
    let folder = with_disk("input");
    folder.write("short.txt", "0.5 1\n");
    folder.write("broken.off", "OFF\n3 1 0\n0 0 0\n1 0 0\n");
    folder.fails("eigs absent.obj", 1, "absent.obj");
    folder.fails("eigs broken.off -o modes.png", 1, "broken.off");
    folder.fails("eigs m.mesh -k 128 -o modes.png", 1, "127");
    folder.fails("eigs m.mesh -o absent/modes.png", 1, "no folder absent");
    folder.fails("diffuse m.mesh --initial short.txt", 1, "short.txt has 1 rows");
    folder.fails("interpolate m.mesh --values short.txt", 1, "starts with 0.5");
    assert_eq!(folder.files(), ["broken.off", "m.mesh", "short.txt"]);
}

#[test]
fn inputs_are_never_overwritten() {
    let folder = Folder::new("overwrite");
    folder.write("m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    folder.fails("distance m.obj --source 0 --path-from 1 --save-paths ./m.obj", 1, "this command reads it");
    folder.write("u.txt", "1\n2\n3\n");
    folder.fails("diffuse m.obj --initial u.txt -o u.txt", 1, "this command reads it");
}

#[test]
fn the_memory_limit_has_status_4() {
    let folder = Folder::new("memory");
    folder.mesh("m.mesh", &shapes::disk(60));
    folder.fails("eigs m.mesh --field axis-aligned --memory-limit 1M", 4, "limit");
}

#[test]
fn warnings_come_once_on_standard_error() {
    let (folder, (mut vertices, triangles)) = (Folder::new("warnings"), shapes::disk(6));
    vertices.push_row(ndarray::aview1(&[9.0, 9.0])).unwrap();
    folder.mesh("m.mesh", &(vertices, triangles));
    let said = String::from_utf8(folder.run("eigs m.mesh -o modes.png").stderr).unwrap();
    assert!(said.starts_with("warning: ") && said.contains("127") && said.lines().count() == 1, "{said}");
    assert!(said.trim_end().ends_with(" [mesh_repaired]"), "{said}");
    assert!(folder.run("eigs m.mesh --quiet").stderr.is_empty());
    folder.fails("diffuse m.mesh --impulse 127", 2, "no element");
}

#[test]
fn a_closed_pipe_is_no_failure_and_files_are_still_written() {
    let folder = with_disk("pipe");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let child = folder.command("eigs m.mesh -o modes.txt").stdout(writer).stderr(Stdio::piped()).spawn().unwrap();
    let output = crate::time_limit::wait_with_output(child);
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    assert_eq!(folder.files(), ["m.mesh", "modes.txt"]);
}
