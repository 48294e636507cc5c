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

void ionic_list_fields(const Solved *solved, FieldList *volume, FieldList *surface) {
    const Clouds *clouds = solved->clouds;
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
        volume->conserved_total -= solved->charges[i];
        volume->conserved_scale += fabs(solved->charges[i]);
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
static void fill_position(const Solved *solved, int continued, const double position[3],
                          size_t stride, double *work, double *values) {
    const Clouds *clouds = solved->clouds;
    const IonTerm *ions = &solved->ions;
    const Electrolyte *electrolyte = &clouds->electrolyte;
    const int species = electrolyte->species_count;
    const bool cluster = has_nonadditive_part(clouds);
    double x[3] = {position[0], position[1], position[2]};
    double phi = values[0] + clouds->offset, added[MAX_SPECIES] = {0};
    bool outside = true;
    int count = 0;
    if (solved->surfaces.any)
        grid_fold(solved->surfaces.grid, x);
    const Neighbour *near = neighbours_at(&clouds->neighbours, x, &count);
    for (int n = 0; n < count; n++) {
        const Orbital *orbital = clouds->orbitals[near[n].sphere];
        const double r = distance(x, near[n].centre), w = orbital_potential(orbital, r);
        phi += w;
        if (r < orbital->radius && solved->surfaces.any) {
            double offset[3];
            add_scaled(x, -1, near[n].centre, offset);
            phi += surfaces_mode_potential(&solved->surfaces, near[n].sphere, offset, work);
        }
        outside = outside && r > orbital->radius;
        for (int s = 0; s < species && cluster; s++)
            added[s] += electrolyte_density(electrolyte, s, w) - electrolyte->species[s].density;
    }
    if (solved->pairs)
        phi = pair_clouds_potential(solved->pairs, position);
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
    values[POTENTIAL * stride] = phi - ions->mean - solved->datum;
    values[CONTINUED_DENSITY * stride] = ion_term_density(ions, continued, phi) / MOLAR;
    values[CHARGE_DENSITY * stride] = outside ? ion_term_local(ions, phi).charge : 0;
    if (cluster)
        values[(FIRST_DENSITY + 2 * species) * stride] = nonadditive_charge;
}

static PetscErrorCode allocate_work(double **work) {
    return PetscMalloc1((MAX_DEGREE + 1) * (MAX_DEGREE + 1), work);
}

PetscErrorCode ionic_sample_volume(const Solved *solved, int count, const double *positions,
                                   double *values) {
    PetscFunctionBeginUser;
    const int continued = counterions(solved->clouds);
    double *work = NULL;
    PetscCall(allocate_work(&work));
    PetscCall(sample_u(solved->u, count, positions, values));
    for (size_t p = 0; p < (size_t)count; p++)
        fill_position(solved, continued, positions + 3 * p, count, work, values + p);
    PetscCall(PetscFree(work));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static double local_charge(const Solved *solved, int sphere, const double position[3], double phi,
                           double *work) {
    const Cluster *cluster = solved->clouds->cluster;
    if (cluster->spheres[sphere].surface == FIXED_CHARGE)
        return solved->charges[sphere];
    double x[3] = {position[0], position[1], position[2]}, centre[3], offset[3];
    /* The centre decides, as a point of a sphere that touches a mirror could fall either side. */
    memcpy(centre, cluster->spheres[sphere].centre, sizeof centre);
    box_offset(cluster->box, centre, x, offset);
    const unsigned mirrors = grid_fold(solved->surfaces.grid, centre);
    for (int k = 0; k < 3; k++)
        offset[k] *= mirrors >> k & 1 ? -1 : 1;
    return surfaces_local_charge(&solved->surfaces, cluster_mirror_image(cluster, mirrors, sphere),
                                 offset, phi, work);
}

PetscErrorCode ionic_sample_surface(const Solved *solved, int sphere, int count,
                                    const double *positions, double *values) {
    PetscFunctionBeginUser;
    const Cluster *cluster = solved->clouds->cluster;
    const double area = 4 * M_PI * square(cluster->spheres[sphere].radius);
    double *work = NULL;
    PetscCall(allocate_work(&work));
    PetscCall(sample_u(solved->u, count, positions, values));
    for (size_t p = 0, stride = count; p < stride; p++) {
        const double *x = positions + 3 * p;
        if (solved->pairs) {
            double offset[3];
            box_offset(cluster->box, cluster->spheres[sphere].centre, x, offset);
            pair_clouds_contact(solved->pairs, sphere, offset, &values[p], &values[stride + p]);
            values[p] -= solved->datum;
        } else {
            values[p] += clouds_potential(solved->clouds, x) - solved->ions.mean;
            values[stride + p] = local_charge(solved, sphere, x, values[p], work);
        }
        values[stride + p] /= area;
        values[2 * stride + p] = solved->charges[sphere];
    }
    PetscCall(PetscFree(work));
    PetscFunctionReturn(PETSC_SUCCESS);
}
