// The little that the C++ tests share: cases, checks and a mesh.

#ifndef FRAMEOP_TESTS_CHECK_HPP
#define FRAMEOP_TESTS_CHECK_HPP

#include <cmath>

#include <frameop.hpp>

inline std::vector<std::pair<const char *, void (*)()>> cases;

#define CASE(name) \
    static void name(); \
    static const auto name##_added = cases.emplace_back(#name, name); \
    static void name()

#define CHECK(...) require((__VA_ARGS__), __FILE__, __LINE__, #__VA_ARGS__)

/// Checks that an expression throws a frameop::Error of this status, with this text in its message.
#define REFUSED(status, text, ...) CHECK(refusal(status, text, [&] { (void)(__VA_ARGS__); }))

inline void require(bool holds, const std::string &file, int line, const std::string &claim) {
    if (!holds) throw std::logic_error(file + ":" + std::to_string(line) + ": " + claim);
}

template <class Call> bool refusal(frameop_status status, const char *text, Call call) {
    try {
        call();
    } catch (const frameop::Error &error) {
        if (error.status() == status && std::strstr(error.what(), text)) return true;
        throw;
    }
    return false;
}

inline bool near(double a, double b, double tolerance = 1e-9) {
    return std::abs(a - b) <= tolerance * (1 + std::abs(b));
}

/// The unit square as a grid, whose vertex `i + side * j` is at (i, j) / (side - 1).
struct Square {
    static constexpr int side = 21, count = side * side;
    std::vector<std::array<double, 2>> V;
    std::vector<std::array<int, 3>> F;

    Square() {
        for (int v = 0; v < count; ++v) {
            V.push_back({v % side / (side - 1.0), v / side / (side - 1.0)});
            if (v % side == side - 1 || v / side == side - 1) continue;
            F.push_back({v, v + 1, v + side + 1});
            F.push_back({v, v + side + 1, v + side});
        }
    }
};

#endif
