// A hex-dominant mesh arrives whole in a struct of any version, and is freed whole.
#include "check.h"

static const double V[8][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}};
static const int32_t T[6][4] = {{1, 2, 4, 8}, {1, 4, 3, 8}, {1, 3, 7, 8}, {1, 7, 5, 8}, {1, 5, 6, 8}, {1, 6, 2, 8}};
static const int32_t BOTTOM[2][3] = {{1, 2, 4}, {1, 4, 3}}, TAGS[2] = {7, 7};

static frameop_status make(frameop_hexes *hexes, frameop_weld weld) {
    frameop_options options = default_options();
    options.index_base = 1;
    options.weld = weld;
    frameop_hex_options wanted;
    OK(frameop_hex_options_init(&wanted, sizeof wanted));
    wanted.count = 8;
    wanted.tagged_faces = frameop_int32s(*BOTTOM, 2, 3);
    wanted.tags = frameop_int32s(TAGS, 2, 1);
    return frameop_hex_mesh(frameop_doubles(*V, 8, 3), frameop_int32s(*T, 6, 4), NULL, &wanted, &options, hexes);
}

int main(void) {
    struct {
        frameop_hexes hexes;
        frameop_array later;
    } newer = {0};
    frameop_hexes *hexes = &newer.hexes;
    FAILS(make(NULL, FRAMEOP_WELD_OFF), INVALID_ARGUMENT, "hexes is NULL");
    FAILS(make(hexes, FRAMEOP_WELD_OFF), INVALID_ARGUMENT, "frameop_hexes_init");
    OK(frameop_hexes_init(hexes, sizeof newer));
    FAILS(make(hexes, FRAMEOP_WELD_ON), INVALID_ARGUMENT, "welded");
    OK(make(hexes, FRAMEOP_WELD_DEFAULT));
    CHECK(hexes->hex_share == 1 && hexes->hexahedra.rows == 8 && hexes->quad_tags.rows == 24 && !newer.later.data);
    const int64_t *quads = hexes->boundary_quads.data, *tags = hexes->quad_tags.data;
    const double *points = hexes->vertices.data;
    for (size_t q = 0; q < 24; q++) {
        CHECK(tags[q] == (points[3 * quads[4 * q] - 1] + points[3 * quads[4 * q + 2] - 1] == 0 ? 7 : 0));
    }
    FAILS(frameop_write_hex_mesh("hexes.msh", NULL, hexes), INVALID_ARGUMENT, "1-based");
    frameop_hexes copy = *hexes;
    copy.size = sizeof copy;
    OK(frameop_free_hexes(hexes) || frameop_free_hexes(hexes) || frameop_free_hexes(NULL));
    FAILS(frameop_free_hexes(&copy), INVALID_ARGUMENT, "freed already");

    OK(frameop_hexes_init(hexes, offsetof(frameop_hexes, prisms)));
    hexes->prisms.rows = 99;
    OK(make(hexes, FRAMEOP_WELD_OFF));
    CHECK(hexes->hexahedra.rows == 8 && hexes->prisms.rows == 99 && !hexes->quad_tags.data);
    OK(frameop_free_hexes(hexes));
    return 0;
}
