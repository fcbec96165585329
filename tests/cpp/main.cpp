// Runs the cases of every file that is linked with this one.

#include <iostream>

#include "check.hpp"

int main() {
    std::size_t passed = 0;
    for (const auto &[name, run] : cases) {
        try {
            run();
            ++passed;
        } catch (const std::exception &error) {
            std::cerr << name << " failed: " << error.what() << '\n';
        }
    }
    std::cout << passed << " of " << cases.size() << " C++ cases passed\n";
    return passed > 0 && passed == cases.size() ? 0 : 1;
}
