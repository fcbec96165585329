// The commands that need no operator: those that make one, work on a mesh, or read and write files.

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "commands.h"

typedef struct {
    frameop_array vertices, elements;
} Mesh;

static Mesh take_mesh(Call *call) {
    Mesh mesh;
    mesh.vertices = take_numbers(call, "V");
    mesh.elements = take_indices(call, "F");
    return mesh;
}

static Mesh take_mesh_and_weld(Call *call) {
    const Mesh mesh = take_mesh(call);
    call->options.weld = take_flag(call, "Weld") ? FRAMEOP_WELD_ON : FRAMEOP_WELD_OFF;
    return mesh;
}

// For these three, the library takes 0 for the default.

static double take_crease_angle(Call *call) {
    if (!given(call)) return 0;
    const double angle = take_scalar(call, "CreaseAngle");
    if (angle == 0) {
        fail(call, FRAMEOP_INVALID_ARGUMENT,
             "CreaseAngle is 0, which would make every edge a crease; use [] for the default");
    }
    return angle;
}

static size_t take_count(Call *call) {
    if (!given(call)) return 0;
    const size_t count = (size_t)take_whole(call, "Count", 4e9);
    if (count == 0) fail(call, FRAMEOP_INVALID_ARGUMENT, "Count must be positive");
    return count;
}

static double take_edge_length(Call *call) {
    if (!given(call)) return 0;
    const double length = take_scalar(call, "EdgeLength");
    if (length == 0) fail(call, FRAMEOP_INVALID_ARGUMENT, "EdgeLength must be positive");
    return length;
}

/// The empty object that a constructor fills.
static Native *new_object(Call *call) {
    if (!call->native || !is_empty(*call->native)) {
        fail(call, FRAMEOP_INVALID_HANDLE, "a new object needs a new key");
    }
    return call->native;
}

static void version(Call *call) { give_word(call, frameop_version()); }

static void create_operator(Call *call) {
    static const char *const kinds[] = {"planar", "surface", "volume"};
    const Mesh mesh = take_mesh_and_weld(call);
    const bool has_epsilon = given(call);
    const double epsilon = has_epsilon ? take_scalar(call, "Epsilon") : 0;
    const int boundary = given(call) ? take_choice(call, "Boundary", boundaries) : -1;
    const int scheme = given(call) ? take_choice(call, "Scheme", schemes) : -1;
    frameop_field field;
    frameop_operator **op = &new_object(call)->op;
    check(call, frameop_create(mesh.vertices, mesh.elements, take_optional_field(call, &field), &call->options, op));
    if (has_epsilon) check(call, frameop_set_epsilon(*op, epsilon));
    if (boundary >= 0) check(call, frameop_set_boundary(*op, boundary));
    if (scheme >= 0) check(call, frameop_set_scheme(*op, scheme));
    frameop_mesh_info info;
    check(call, frameop_get_mesh_info(*op, &info));
    give_scalar(call, (double)info.vertex_count);
    give_scalar(call, (double)info.element_count);
    give_word(call, kinds[info.kind]);
}

static void design_field(Call *call) {
    const Mesh mesh = take_mesh_and_weld(call);
    frameop_design_options design;
    check(call, frameop_design_options_init(&design, sizeof design));
    design.align_boundary = take_flag(call, "AlignBoundary");
    design.conformal = take_flag(call, "Conformal");
    design.crease_angle = take_crease_angle(call);
    design.curvature = take_scalar(call, "Curvature");
    design.constraint_vertices = take_indices(call, "ConstraintVertices");
    design.constraint_directions = take_numbers(call, "ConstraintDirections");
    for (size_t i = 0; i < design.constraint_vertices.rows * design.constraint_vertices.columns; ++i) {
        const double vertex = ((const double *)design.constraint_vertices.data)[i];
        if (!(vertex > -2e9 && vertex < 2e9) || vertex != (double)(int32_t)vertex) {
            fail(call, FRAMEOP_INVALID_ARGUMENT, "ConstraintVertices must be the numbers of vertices");
        }
    }
    design.guides = take_polylines(call, "Guides");
    design.lines = take_flag(call, "Lines");
    const double strength = take_scalar(call, "Strength");
    frameop_field followed;
    if (take_optional_field(call, &followed) && strength != 0) {
        design.follow = followed;
        design.strength = strength;
    }
    check(call, frameop_create(mesh.vertices, mesh.elements, NULL, &call->options, &call->temporary));
    check(call, frameop_design_field(call->temporary, &design));
    give_field_of(call, call->temporary);
}

static void coframe_field(Call *call) {
    const Mesh mesh = take_mesh_and_weld(call);
    const frameop_array mapped = take_numbers(call, "the mapped positions");
    check(call, frameop_create(mesh.vertices, mesh.elements, NULL, &call->options, &call->temporary));
    check(call, frameop_coframe_field(call->temporary, mapped));
    give_field_of(call, call->temporary);
}

static void check_field(Call *call) {
    const frameop_field field = take_field(call);
    check(call, frameop_check_field(&field, &call->options));
    give_field(call, &field);
}

static void pattern(Call *call) {
    static const char *const kinds[] = {"grid", "stripes", NULL};
    const Mesh mesh = take_mesh_and_weld(call);
    const frameop_array wavelength = take_numbers(call, "the wavelength");
    frameop_pattern_options settings;
    check(call, frameop_pattern_options_init(&settings, sizeof settings));
    settings.kind = take_choice(call, "Kind", kinds);
    settings.arm = (int32_t)take_whole(call, "Arm", 2e9) - 1;
    if (settings.arm < 0 || settings.arm > (mesh.elements.columns == 4 ? 2 : 1)) {
        fail(call, FRAMEOP_INVALID_ARGUMENT, "Arm must be 1 or 2, or in a volume 3");
    }
    settings.seed = take_whole(call, "Seed", LARGEST_WHOLE);
    settings.guides = take_polylines(call, "Guides");
    frameop_field field;
    const frameop_field *followed = take_optional_field(call, &field);
    const frameop_array result = give_matrix(call, mesh.vertices.rows, 1);
    check(call, frameop_pattern(mesh.vertices, mesh.elements, wavelength, followed, &settings, &call->options, result));
}

static void quad_mesh(Call *call) {
    const Mesh mesh = take_mesh_and_weld(call);
    frameop_quad_options settings;
    check(call, frameop_quad_options_init(&settings, sizeof settings));
    settings.count = take_count(call);
    settings.edge_length = take_edge_length(call);
    settings.crease_angle = take_crease_angle(call);
    settings.seed = take_whole(call, "Seed", LARGEST_WHOLE);
    settings.sizes = take_numbers(call, "Sizes");
    if (given(call) && (settings.adaptivity = take_scalar(call, "Adaptivity")) == 0) settings.adaptivity = DBL_MIN;
    settings.regions = take_numbers(call, "Regions");
    settings.edges = take_indices(call, "Edges");
    settings.loops = take_polylines(call, "Loops");
    settings.guides = take_polylines(call, "Guides");
    if (given(call) && !*(settings.symmetry = take_word(call, "Symmetry"))) {
        fail(call, FRAMEOP_INVALID_ARGUMENT, "Symmetry must name axes, as 'x' or 'xz' does");
    }
    frameop_field field;
    frameop_array *made = call->arrays;
    check(call, frameop_quad_mesh_with(mesh.vertices, mesh.elements, take_optional_field(call, &field), &settings,
                                       &call->options, made, made + 1, made + 2, made + 3, made + 4, made + 5,
                                       made + 6));
    give_arrays(call, 7);
}

enum { HEX_ARRAYS = 12 };

/// In the order of frameop.internal.hexArrays.
static frameop_array *hex_array(frameop_hexes *mesh, size_t i) {
    frameop_array *const arrays[HEX_ARRAYS] = {
        &mesh->vertices,         &mesh->hexahedra,        &mesh->prisms,             &mesh->pyramids,
        &mesh->tetrahedra,       &mesh->scaled_jacobians, &mesh->boundary_triangles, &mesh->boundary_quads,
        &mesh->triangle_sources, &mesh->quad_sources,     &mesh->triangle_tags,      &mesh->quad_tags,
    };
    return arrays[i];
}

static void hex_mesh(Call *call) {
    const Mesh mesh = take_mesh(call);
    frameop_hex_options settings;
    check(call, frameop_hex_options_init(&settings, sizeof settings));
    settings.count = take_count(call);
    settings.edge_length = take_edge_length(call);
    settings.seed = take_whole(call, "Seed", LARGEST_WHOLE);
    settings.tagged_faces = take_indices(call, "TaggedFaces");
    settings.tags = take_numbers(call, "Tags");
    frameop_field field;
    const frameop_field *followed = take_optional_field(call, &field);
    check(call, frameop_hex_mesh(mesh.vertices, mesh.elements, followed, &settings, &call->options, &call->hexes));
    give_scalar(call, call->hexes.hex_share);
    for (size_t i = 0; i < HEX_ARRAYS; ++i) give_copy(call, *hex_array(&call->hexes, i));
}

static void create_refinement(Call *call) {
    const Mesh mesh = take_mesh(call);
    const frameop_array lengths = take_numbers(call, "the edge length");
    frameop_refine_options settings;
    check(call, frameop_refine_options_init(&settings, sizeof settings));
    settings.regions = take_numbers(call, "Regions");
    settings.smooth = take_smooth(call);
    frameop_refinement **refinement = &new_object(call)->refinement;
    check(call, frameop_refine_with(mesh.vertices, mesh.elements, lengths, &settings, &call->options, refinement));
}

static void refined_arrays(Call *call) {
    const frameop_refinement *refinement = call->native->refinement;
    check(call, frameop_refined_mesh(refinement, &call->arrays[0], &call->arrays[1]));
    give_arrays(call, 2);
    check(call, frameop_refined_origins(refinement, &call->arrays[0], &call->arrays[1], &call->arrays[2]));
    give_arrays(call, 3);
}

static void carry_values(Call *call) {
    const size_t rows = (size_t)take_whole(call, "the number of vertices", 4e9);
    const frameop_array values = take_numbers(call, "values");
    const frameop_array result = give_matrix(call, rows, values.rows == 1 ? 1 : values.columns);
    check(call, frameop_carry_values(call->native->refinement, values, result));
}

static void carry_field(Call *call) {
    const frameop_field field = take_field(call);
    check(call, frameop_carry_field(call->native->refinement, &field, &call->field));
    give_field(call, &call->field);
}

static void create_transfer(Call *call) {
    const Mesh mesh = take_mesh(call);
    const frameop_array points = take_numbers(call, "the points");
    frameop_transfer_options settings;
    check(call, frameop_transfer_options_init(&settings, sizeof settings));
    settings.regions = take_numbers(call, "Regions");
    settings.point_regions = take_numbers(call, "PointRegions");
    frameop_transfer **transfer = &new_object(call)->transfer;
    check(call, frameop_create_transfer(mesh.vertices, mesh.elements, points, &settings, &call->options, transfer));
    check(call, frameop_transfer_origins(*transfer, &call->arrays[0], &call->arrays[1], &call->arrays[2]));
    give_arrays(call, 3);
}

static void transfer_values(Call *call) {
    static const char *const owners[] = {"auto", "vertex", "element", "corner", NULL};
    const size_t rows = (size_t)take_whole(call, "the number of points", 4e9);
    const frameop_array values = take_numbers(call, "values");
    frameop_carry_options settings;
    check(call, frameop_carry_options_init(&settings, sizeof settings));
    settings.per = take_choice(call, "Per", owners);
    const frameop_array result = give_matrix(call, rows, values.columns);
    check(call, frameop_transfer_values(call->native->transfer, values, &settings, result));
}

static void transfer_field(Call *call) {
    const frameop_field field = take_field(call);
    check(call, frameop_transfer_field(call->native->transfer, &field, &call->field));
    give_field(call, &call->field);
}

static void read_mesh(Call *call) {
    const char *path = take_utf8(call, "the file name");
    check(call, frameop_read_mesh(path, &call->options, &call->arrays[0], &call->arrays[1]));
    give_arrays(call, 2);
}

static void write_mesh(Call *call) {
    const char *path = take_utf8(call, "the file name");
    const Mesh mesh = take_mesh(call);
    check(call, frameop_write_mesh(path, &call->options, mesh.vertices, mesh.elements));
}

static void read_face_tags(Call *call) {
    const char *path = take_utf8(call, "the file name");
    check(call, frameop_read_face_tags(path, &call->options, &call->arrays[0], &call->arrays[1]));
    give_arrays(call, 2);
}

static void write_hex_mesh(Call *call) {
    const char *path = take_utf8(call, "the file name");
    frameop_hexes mesh;
    check(call, frameop_hexes_init(&mesh, sizeof mesh));
    for (size_t i = 0; i < HEX_ARRAYS; ++i) *hex_array(&mesh, i) = take_numbers(call, "each field of the mesh");
    check(call, frameop_write_hex_mesh(path, &call->options, &mesh));
}

static void read_field(Call *call) {
    check(call, frameop_read_field(take_utf8(call, "the file name"), &call->options, &call->field));
    give_field(call, &call->field);
}

static void write_field(Call *call) {
    const char *path = take_utf8(call, "the file name");
    const frameop_field field = take_field(call);
    check(call, frameop_write_field(path, &call->options, &field));
}

static void write_vtk(Call *call) {
    const char *path = take_utf8(call, "the file name");
    const Mesh mesh = take_mesh(call);
    frameop_attribute *attributes = call->attributes = calloc(call->arguments.count, sizeof *attributes);
    if (!attributes) fail(call, FRAMEOP_OUT_OF_MEMORY, "there is no memory for the attributes");
    size_t count = 0;
    for (; attributes && has_more(call); ++count) {
        char name[256];
        attributes[count].name = take_utf8(call, "the name of an attribute");
        snprintf(name, sizeof name, "the attribute '%s'", attributes[count].name);
        attributes[count].values = take_numbers(call, name);
    }
    check(call, frameop_write_vtk(path, &call->options, mesh.vertices, mesh.elements, attributes, count));
}

const Command functions[] = {
    {"version", version},
    {"createOperator", create_operator},
    {"createRefinement", create_refinement},
    {"createTransfer", create_transfer},
    {"designField", design_field},
    {"coframeField", coframe_field},
    {"checkField", check_field},
    {"pattern", pattern},
    {"quadMesh", quad_mesh},
    {"hexMesh", hex_mesh},
    {"readMesh", read_mesh},
    {"writeMesh", write_mesh},
    {"readFaceTags", read_face_tags},
    {"writeHexMesh", write_hex_mesh},
    {"readField", read_field},
    {"writeField", write_field},
    {"writeVtk", write_vtk},
    {NULL, NULL},
};

const Command refinement_methods[] = {
    {"arrays", refined_arrays},
    {"carry", carry_values},
    {"carryField", carry_field},
    {NULL, NULL},
};

const Command transfer_methods[] = {
    {"transferValues", transfer_values},
    {"transferField", transfer_field},
    {NULL, NULL},
};
