// The peer: CHOLMOD's supernodal Cholesky with its own choice of ordering, under Spectra's Lanczos.
//
//   cholmod_peer FOLDER COUNT SHIFT     the eigenpairs nearest to -SHIFT
//
// FOLDER holds raw arrays: starts and indices (int32) and values of A by columns, and mass (float64).
// Prints JSON as contestants.py does. Reading is not timed.
#include <Spectra/SymEigsShiftSolver.h>

#include <Eigen/CholmodSupport>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

namespace {

using Matrix = Eigen::SparseMatrix<double>;
using Cholesky = Eigen::CholmodSupernodalLLT<Matrix>;
using Clock = std::chrono::steady_clock;

template <class Number> Eigen::VectorX<Number> load(const std::filesystem::path &path) {
    const auto bytes = std::filesystem::file_size(path);
    Eigen::VectorX<Number> numbers(bytes / sizeof(Number));
    std::ifstream(path, std::ios::binary).read(reinterpret_cast<char *>(numbers.data()), bytes);
    return numbers;
}

Matrix load_matrix(const std::filesystem::path &folder) {
    const auto starts = load<int>(folder / "starts"), indices = load<int>(folder / "indices");
    const auto values = load<double>(folder / "values");
    const auto order = starts.size() - 1;
    return Eigen::Map<const Matrix>(order, order, values.size(), starts.data(), indices.data(), values.data());
}

// Prints the time since the last lap as a member of a JSON object.
void lap(const char *name, const char *after = ", ") {
    static Clock::time_point last;
    const auto now = Clock::now();
    if (name) std::cout << '"' << name << "\": " << std::chrono::duration<double>(now - last).count() << after;
    last = now;
}

void factor(Cholesky &cholesky, const Matrix &matrix) {
    cholesky.analyzePattern(matrix);
    lap("ordering");
    cholesky.factorize(matrix);
    if (cholesky.info() != Eigen::Success) throw std::runtime_error("the matrix is not positive definite");
    lap("factoring");
}

// What Spectra iterates on: the inverse on the values, which come first and alone have mass. The shift is in the factor.
struct Inverse {
    using Scalar = double;
    const Cholesky &cholesky;
    Eigen::Index values;
    Eigen::Index rows() const { return values; }
    Eigen::Index cols() const { return values; }
    void set_shift(double) {}
    void perform_op(const double *x, double *y) const {
        Eigen::VectorXd load = Eigen::VectorXd::Zero(cholesky.rows());
        load.head(values) = Eigen::VectorXd::Map(x, values);
        const Eigen::VectorXd solution = cholesky.solve(load);
        Eigen::VectorXd::Map(y, values) = solution.head(values);
    }
};

Eigen::VectorXd eigenvalues(Matrix &a, const Eigen::VectorXd &mass, int count, double shift) {
    const Eigen::VectorXd weights = mass.array().rsqrt();
    const auto weight = [&](Eigen::Index i) { return i < mass.size() ? weights[i] : 1.0; };
    for (int column = 0; column < a.outerSize(); ++column) {
        for (Matrix::InnerIterator entry(a, column); entry; ++entry) {
            entry.valueRef() *= weight(entry.row()) * weight(column);
            if (entry.row() == column && column < mass.size()) entry.valueRef() += shift;
        }
    }
    Cholesky cholesky;
    factor(cholesky, a);
    Inverse inverse{cholesky, mass.size()};
    Spectra::SymEigsShiftSolver<Inverse> lanczos(inverse, count, 2 * count + 1, -shift);
    lanczos.init();
    lanczos.compute(Spectra::SortRule::LargestMagn, 1000, 1e-8, Spectra::SortRule::SmallestAlge);
    Eigen::MatrixXd vectors = lanczos.eigenvectors();
    if (vectors.cols() != count) throw std::runtime_error("Lanczos did not converge");
    vectors.array().colwise() *= weights.array();
    lap("finding eigenpairs", "}, ");
    return lanczos.eigenvalues();
}

} // namespace

int main(int argc, char **argv) try {
    const std::vector<std::string> words(argv, argv + argc);
    const std::filesystem::path folder = words.at(1);
    Matrix a = load_matrix(folder);
    const auto mass = load<double>(folder / "mass");
    std::cout.precision(17);
    std::cout << "{\"phases\": {";
    lap(nullptr);
    const Eigen::VectorXd values = eigenvalues(a, mass, std::stoi(words.at(2)), std::stod(words.at(3)));
    std::cout << "\"values\": [" << values.format(Eigen::IOFormat(17, Eigen::DontAlignCols, "", ", ")) << "]}\n";
} catch (const std::exception &error) {
    std::cerr << "cholmod_peer: " << error.what() << '\n';
    return 1;
}
