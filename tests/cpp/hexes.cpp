// Hex-dominant meshes, their tags and their files.

#include <cstdio>
#include <fstream>

#include "check.hpp"

using namespace frameop;

static const double V[8][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}};
static const int T[6][4] = {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}};

CASE(a_cube_becomes_hexahedra_and_keeps_its_tags) {
    std::ofstream("tags.mesh") << "Dimension 3 Vertices 4 0 0 0 0 1 0 0 0 0 1 0 0 1 1 0 0 "
                                  "Triangles 2 1 2 4 7 1 4 3 7 End";
    const FaceTags bottom = read_face_tags("tags.mesh");
    HexOptions wanted;
    wanted.count = 8;
    wanted.tagged_faces = bottom.tagged_faces;
    wanted.tags = bottom.tags;
    const HexMesh mesh = hex_mesh(V, T, wanted);
    CHECK(mesh.hexahedra.rows() == 8 && mesh.prisms.rows() == 0 && mesh.hex_share == 1);
    CHECK(mesh.boundary_quads.rows() == 24 && near(mesh.scaled_jacobians(7), 1, 1e-3));
    for (Index quad = 0; quad < 24; ++quad) {
        const auto height = [&](Index corner) { return mesh.vertices(mesh.boundary_quads(quad, corner), 2); };
        CHECK(mesh.quad_tags(quad) == (height(0) + height(2) == 0 ? 7 : 0));
    }
    write_hex_mesh("tags.mesh", mesh);
    REFUSED(FRAMEOP_INVALID_FILE, "hexahedra", read_mesh("tags.mesh"));
    std::remove("tags.mesh");
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "vertices", write_hex_mesh("empty.msh", HexMesh()));
}

CASE(hexahedra_can_be_cancelled_and_keep_to_the_memory_limit) {
    Options options;
    options.memory_limit = 100000;
    REFUSED(FRAMEOP_OUT_OF_MEMORY, "", hex_mesh(V, T, {}, options));
    options.memory_limit = 0;
    options.progress = [](std::string_view, double) { return false; };
    REFUSED(FRAMEOP_CANCELLED, "", hex_mesh(V, T, {}, options));
}
