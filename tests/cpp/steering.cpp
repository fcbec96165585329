// Guides for fields and patterns, and the transfer of data to any points.

#include "check.hpp"

using namespace frameop;

static Matrix segment(double x0, double y0, double x1, double y1) {
    Matrix points(2, 2);
    points(0, 0) = x0, points(0, 1) = y0, points(1, 0) = x1, points(1, 1) = y1;
    return points;
}

CASE(guides_steer_a_field_and_stripes) {
    const Square square;
    DesignOptions design;
    design.align_boundary = false;
    design.lines = true;
    design.guides = {segment(0.1, 0.1, 0.5, 0.3), segment(0.2, 0.6, 0.6, 0.8)};
    const Matrix axes = design_field(square.V, square.F, design).values();
    for (Index v = 0; v < axes.rows(); ++v) CHECK(near(axes(v, 1) / axes(v, 0), 0.5, 1e-3));

    PatternOptions wanted;
    wanted.kind = PatternKind::stripes;
    wanted.guides = {segment(0.5, 0.2, 0.5, 0.8)};
    const Vector u = pattern(square.V, square.F, 0.33, wanted);
    for (Index v = Square::side; v < Square::count; ++v) CHECK(near(u(v), u(v - Square::side), 0.1));
    wanted.guides.emplace_back(2, 3);
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "columns", pattern(square.V, square.F, 0.33, wanted));
}

CASE(a_transfer_carries_values_and_fields_within_regions) {
    const double V[4][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}}, points[2][2] = {{0.75, 0.25}, {0.75, 0.25}};
    const int F[2][3] = {{0, 1, 2}, {0, 2, 3}};
    TransferOptions wanted;
    wanted.regions.resize(2);
    wanted.regions(0) = -5, wanted.regions(1) = 8;
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "give both", Transfer(V, F, points, wanted));
    wanted.point_regions = wanted.regions;
    const Transfer transfer(V, F, points, wanted);
    CHECK(transfer.elements()(1) == 1 && near(transfer.distances()(1), std::sqrt(0.125)));
    CHECK(near(transfer.weights()(0, 1), 0.5) && near(transfer.carry(V)(1, 0), 0.5));
    CHECK(near(transfer.carry({0, 0, 0, 10, 20, 30}, Per::corner)(1, 0), 15));
    const double arms[2][2] = {{1, 0}, {1, 1}};
    CHECK(transfer.carry_field(Field::from_directions(arms)).values()(1, 1) == 1);
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "2 elements", transfer.carry(V, Per::element));
}
