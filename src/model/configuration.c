#include "model/configuration.h"

#include "model/vector.h"

#include <float.h>

double sphere_volume(const Sphere *sphere) {
    return 4 * M_PI / 3 * sphere->radius * square(sphere->radius);
}

bool spheres_alike(const Sphere *a, const Sphere *b) {
    return a->radius == b->radius && a->charge == b->charge;
}

double spheres_gap(const Sphere *a, const Sphere *b) {
    return distance(a->centre, b->centre) - a->radius - b->radius;
}

bool configuration_find_overlap(const Configuration *configuration, int *first, int *second) {
    for (*second = 1; *second < configuration->count; ++*second)
        for (*first = 0; *first < *second; ++*first) {
            const Sphere *a = &configuration->spheres[*first];
            const Sphere *b = &configuration->spheres[*second];
            const double rounding =
                1e-9 * (a->radius + b->radius) + 4 * DBL_EPSILON * norm(a->centre);
            if (spheres_gap(a, b) < -rounding)
                return true;
        }
    return false;
}

int shape_sphere_count(Shape shape) {
    static const int counts[] = {[SHAPE_SINGLE] = 1,
                                 [SHAPE_PAIR] = 2,
                                 [SHAPE_LINE] = 3,
                                 [SHAPE_TRIANGLE] = 3,
                                 [SHAPE_TETRAHEDRON] = 4};
    return counts[shape];
}

void shape_place(Shape shape, double separation, const double direction[3], Sphere *spheres) {
    const double simplex[4][3] = {
        {0, 0, 0}, {1, 0, 0}, {0.5, sqrt(0.75), 0}, {0.5, sqrt(1. / 12), sqrt(2. / 3)}};
    const bool straight = shape == SHAPE_PAIR || shape == SHAPE_LINE;
    for (int i = 0; i < shape_sphere_count(shape); i++)
        for (int k = 0; k < 3; k++)
            spheres[i].centre[k] =
                i == 0 ? 0 : separation * (straight ? i * direction[k] : simplex[i][k]);
}
