// The least C program that shows that the library is linked and computes: a triangle's mass is shared in thirds.

#include <frameop.h>

int main(void) {
    const double V[] = {0, 0, 3, 0, 0, 2};
    const int32_t F[] = {0, 1, 2};
    double mass[3] = {0};
    frameop_operator *op = NULL;
    const int failed = frameop_create(frameop_doubles(V, 3, 2), frameop_int32s(F, 1, 3), NULL, NULL, &op) ||
                       frameop_mass(op, frameop_doubles(mass, 3, 1));
    frameop_destroy(op);
    return failed || mass[2] < 0.999999 || mass[2] > 1.000001;
}
