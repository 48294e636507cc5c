#include "model/arrangements.h"

#include "model/vector.h"

int shape_sphere_count(Shape shape) {
    static const int counts[] = {[SHAPE_SINGLE] = 1,
                                 [SHAPE_PAIR] = 2,
                                 [SHAPE_LINE] = 3,
                                 [SHAPE_TRIANGLE] = 3,
                                 [SHAPE_TETRAHEDRON] = 4};
    return counts[shape];
}

void shape_place(Shape shape, double separation, const double direction[3],
                 Configuration *configuration) {
    const double simplex[4][3] = {
        {0, 0, 0}, {1, 0, 0}, {0.5, sqrt(0.75), 0}, {0.5, sqrt(1. / 12), sqrt(2. / 3)}};
    const bool straight = shape == SHAPE_PAIR || shape == SHAPE_LINE;
    const int count = shape_sphere_count(shape);
    Sphere *spheres = configuration->spheres;
    configuration->separation = separation;
    for (int k = 0; k < 3; k++) {
        double mean = 0;
        for (int i = 0; i < count; i++) {
            spheres[i].centre[k] =
                i == 0 ? 0 : separation * (straight ? i * direction[k] : simplex[i][k]);
            mean += spheres[i].centre[k] / count;
        }
        for (int i = 0; i < count && box_is_periodic(configuration->box); i++)
            spheres[i].centre[k] += configuration->box[k] / 2 - mean;
    }
}

int lattice_sphere_count(Lattice lattice) {
    return lattice == LATTICE_FCC ? 4 : lattice == LATTICE_BCC ? 2 : 1;
}

void lattice_place(Lattice lattice, const int repeat[3], double volume_fraction,
                   Configuration *configuration) {
    static const double faces[4][3] = {{0, 0, 0}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}};
    configuration->volume_fraction = volume_fraction;
    if (lattice == LATTICE_WIGNER_SEITZ)
        return;
    const int basis = lattice_sphere_count(lattice);
    const double side = cbrt(basis * sphere_volume(configuration->spheres) / volume_fraction);
    for (int k = 0, stride = basis; k < 3; stride *= repeat[k++]) {
        configuration->box[k] = side * repeat[k];
        for (int i = 0; i < configuration->count; i++) {
            const int cell = i / stride % repeat[k];
            const double within = lattice == LATTICE_BCC ? 0.5 * (i % basis) : faces[i % basis][k];
            configuration->spheres[i].centre[k] = side * (cell + within);
        }
    }
}
