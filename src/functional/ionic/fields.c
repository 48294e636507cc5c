#include "functional/ionic/fields.h"

#include "model/vector.h"

/* The volume's arrays. A density for each species follows, and for a cluster in open space then the
 * non-additive part of each density and of the charge. The true densities jump to zero at a
 * surface, which any grid draws as a staircase, so the counterions' is also given continued through
 * the spheres. */
enum {
    POTENTIAL,
    CHARGE_DENSITY,
    CONTINUED_DENSITY,
    FIRST_DENSITY
};

_Static_assert(FIRST_DENSITY + 2 * MAX_SPECIES + 1 <= MAX_FIELDS, "every array has a name");

static char *next_name(FieldList *list) {
    return list->names[list->count++];
}

static void name_density(const char *prefix, const Species *ion, char name[64]) {
    snprintf(name, 64, "%sdensity_%s%d_mol_per_L", prefix, ion->valence > 0 ? "plus" : "minus",
             abs(ion->valence));
}

static void name_densities(const Electrolyte *electrolyte, const char *prefix, FieldList *list) {
    for (int s = 0; s < electrolyte->species_count; s++)
        name_density(prefix, &electrolyte->species[s], next_name(list));
}

/* The species that the spheres attract most. */
static int counterions(const Clouds *clouds) {
    const Species *species = clouds->electrolyte.species;
    const double charge = clouds_charge(clouds, ALL_SPHERES);
    int best = 0;
    for (int s = 1; s < clouds->electrolyte.species_count; s++)
        if (species[s].valence * charge < species[best].valence * charge)
            best = s;
    return best;
}

static bool has_nonadditive_part(const Clouds *clouds) {
    return clouds->cluster->count > 1 && !box_is_periodic(clouds->cluster->box);
}

void ionic_list_fields(const Clouds *clouds, FieldList *volume, FieldList *surface) {
    const Electrolyte *electrolyte = &clouds->electrolyte;
    *surface = (FieldList){
        .count = 3,
        .names = {"potential_kT_per_e", "surface_charge_density_e_per_nm2", "sphere_charge_e"}};
    *volume = (FieldList){.count = FIRST_DENSITY,
                          .names = {"potential_kT_per_e", "charge_density_e_per_nm3"},
                          .shown = CONTINUED_DENSITY,
                          .conserved = CHARGE_DENSITY};
    name_density("continued_", &electrolyte->species[counterions(clouds)],
                 volume->names[CONTINUED_DENSITY]);
    name_densities(electrolyte, "", volume);
    if (has_nonadditive_part(clouds)) {
        name_densities(electrolyte, "nonadditive_", volume);
        snprintf(next_name(volume), sizeof *volume->names, "nonadditive_charge_density_e_per_nm3");
    }
    for (int i = 0; i < clouds->cluster->count; i++) {
        volume->conserved_total -= clouds->cluster->spheres[i].charge;
        volume->conserved_scale += fabs(clouds->cluster->spheres[i].charge);
    }
}

static PetscErrorCode sample_u(const Snapshot *u, int count, const double *positions,
                               double *values) {
    PetscFunctionBeginUser;
    if (u->values)
        PetscCall(snapshot_sample(u, count, positions, values));
    else
        PetscCall(PetscArrayzero(values, count));
    PetscFunctionReturn(PETSC_SUCCESS);
}

/* Fills one position's values, `stride` apart, given u in the first. */
static void fill_position(const Clouds *clouds, const IonTerm *ions, int continued,
                          const double position[3], size_t stride, double *values) {
    const Electrolyte *electrolyte = &clouds->electrolyte;
    const int species = electrolyte->species_count;
    const bool cluster = has_nonadditive_part(clouds);
    double x[3] = {position[0], position[1], position[2]};
    double phi = values[0] + clouds->offset, added[MAX_SPECIES] = {0};
    bool outside = true;
    int count = 0;
    const Neighbour *near = neighbours_at(&clouds->neighbours, x, &count);
    for (int n = 0; n < count; n++) {
        const Orbital *orbital = clouds->orbitals[near[n].sphere];
        const double r = distance(x, near[n].centre), w = orbital_potential(orbital, r);
        phi += w;
        outside = outside && r > orbital->radius;
        for (int s = 0; s < species && cluster; s++)
            added[s] += electrolyte_density(electrolyte, s, w) - electrolyte->species[s].density;
    }
    double nonadditive_charge = 0;
    for (int s = 0; s < species; s++) {
        const Species *ion = &electrolyte->species[s];
        const double density = outside ? ion_term_density(ions, s, phi) : 0;
        const double nonadditive = outside ? density - ion->density - added[s] : 0;
        nonadditive_charge += ion->valence * nonadditive;
        values[(FIRST_DENSITY + s) * stride] = density / MOLAR;
        if (cluster)
            values[(FIRST_DENSITY + species + s) * stride] = nonadditive / MOLAR;
    }
    values[POTENTIAL * stride] = phi - ions->mean;
    values[CONTINUED_DENSITY * stride] = ion_term_density(ions, continued, phi) / MOLAR;
    values[CHARGE_DENSITY * stride] = outside ? ion_term_local(ions, phi).charge : 0;
    if (cluster)
        values[(FIRST_DENSITY + 2 * species) * stride] = nonadditive_charge;
}

PetscErrorCode ionic_sample_volume(const Clouds *clouds, const IonTerm *ions, const Snapshot *u,
                                   int count, const double *positions, double *values) {
    PetscFunctionBeginUser;
    PetscCall(sample_u(u, count, positions, values));
    const int continued = counterions(clouds);
    for (size_t p = 0; p < (size_t)count; p++)
        fill_position(clouds, ions, continued, positions + 3 * p, count, values + p);
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ionic_sample_surface(const Clouds *clouds, const IonTerm *ions, const Snapshot *u,
                                    int sphere, int count, const double *positions,
                                    double *values) {
    PetscFunctionBeginUser;
    const Sphere *spheres = clouds->cluster->spheres;
    const double area = 4 * M_PI * square(spheres[sphere].radius);
    PetscCall(sample_u(u, count, positions, values));
    for (size_t p = 0, stride = count; p < stride; p++) {
        values[p] += clouds_potential(clouds, positions + 3 * p) - ions->mean;
        values[stride + p] = spheres[sphere].charge / area;
        values[2 * stride + p] = spheres[sphere].charge;
    }
    PetscFunctionReturn(PETSC_SUCCESS);
}
