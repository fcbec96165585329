// Eigen's layouts, blocks and expressions, in and out.

#include "check.hpp"

using namespace frameop;
using RowMatrixXf = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

template <class M> static bool is_seen_in_place(const M &matrix) {
    const View view = matrix;
    return view.array().data == matrix.data() && arrays::copy<Matrix>(view) == matrix.template cast<double>();
}

CASE(any_layout_is_passed_without_a_copy) {
    const Eigen::MatrixXd columns = Eigen::MatrixXd::Random(5, 4);
    const RowMatrixXf rows = RowMatrixXf::Random(5, 4);
    CHECK(is_seen_in_place(columns) && is_seen_in_place(columns.row(2)) && is_seen_in_place(columns.transpose()));
    CHECK(is_seen_in_place(rows) && is_seen_in_place(rows.col(1)) && is_seen_in_place(rows.block(1, 1, 3, 2)));
    CHECK(is_seen_in_place(columns.diagonal()));
}

CASE(results_take_the_named_type) {
    const Square square;
    const Eigen::MatrixXd V = Eigen::Map<const Eigen::Matrix2Xd>(square.V[0].data(), 2, Square::count).transpose();
    Operator op(V, square.F);
    const Eigen::MatrixXd u = op.diffuse(V.array().square(), 1e-3);
    CHECK(op.diffuse<RowMatrixXf>(V.cwiseProduct(V), 1e-3).isApprox(u.cast<float>()));
    CHECK(op.apply<Eigen::MatrixX2d>(u).isApprox(op.matrix() * u, 1e-6));
    REFUSED(FRAMEOP_INVALID_ARGUMENT, "441 x 2", op.apply<Eigen::VectorXd>(u));

    const Eigen::MatrixXd X = op.eigs<RowMatrixXf>(5).vectors.cast<double>();
    CHECK((X.transpose() * op.mass().asDiagonal() * X).isIdentity(1e-5));
}
