/* What laboratory terms need once the whole run file is known. */
#include "io/input/sections.h"

#include "theory/surface.h"

#include <math.h>

/* The first node with this key that describes a sphere, or NULL. */
static const Node *find_sphere_key(const Node *root, const char *key) {
    const Node *node = node_search(node_find(root, root_keys[KEY_MACROION].name), key);
    return node ? node : node_search(node_find(root, root_keys[KEY_GEOMETRY].name), key);
}

Status refuse_zeta_potential(const Node *root, const char *reason, Error *error) {
    const Node *node = find_sphere_key(root, "zeta_potential");
    return node ? REFUSE(node, error, "%s", reason) : IONCLOUD_OK;
}

static bool awaits_charge(const Sphere *sphere) {
    return sphere->surface == FIXED_CHARGE && sphere->potential != 0;
}

/* The charge that the sphere takes alone when it is held at its zeta potential; or NaN. */
static double charge_at_zeta_potential(const Electrolyte *electrolyte, Sphere sphere) {
    Orbital alone;
    sphere.surface = FIXED_POTENTIAL;
    const Status status = equilibrium_orbital(electrolyte, &sphere, 0, &alone, NULL);
    orbital_destroy(&alone);
    return status == IONCLOUD_OK ? alone.charge : NAN;
}

/* Each charge takes some radial solves, so it is copied from a sphere with the same radius and
 * zeta potential where there is one: the sphere before, or the same sphere at the point before. */
static double find_charge(const Job *job, int p, int i) {
    const Sphere *sphere = &job->points[p].spheres[i];
    const Sphere *earlier[] = {i > 0 ? sphere - 1 : NULL, p > 0 && i < job->points[p - 1].count
                                                              ? &job->points[p - 1].spheres[i]
                                                              : NULL};
    for (int e = 0; e < COUNT_OF(earlier); e++)
        if (earlier[e] && awaits_charge(earlier[e]) && earlier[e]->radius == sphere->radius &&
            earlier[e]->potential == sphere->potential)
            return earlier[e]->charge;
    return charge_at_zeta_potential(&job->electrolyte, *sphere);
}

Status convert_zeta_potentials(const Node *root, Job *job, Error *error) {
    for (int p = 0; p < job->point_count; p++)
        for (int i = 0; i < job->points[p].count; i++) {
            Sphere *sphere = &job->points[p].spheres[i];
            if (awaits_charge(sphere))
                sphere->charge = find_charge(job, p, i);
            if (!(fabs(sphere->charge) <= LARGEST_CHARGE))
                return REFUSE(find_sphere_key(root, "zeta_potential"), error,
                              "no charge within the limit of %g e gives sphere %d a potential of "
                              "%g kT/e. Lower it, and check its unit",
                              LARGEST_CHARGE, i, sphere->potential);
        }
    for (int p = 0; p < job->point_count; p++)
        for (int i = 0; i < job->points[p].count; i++)
            if (awaits_charge(&job->points[p].spheres[i]))
                job->points[p].spheres[i].potential = 0;
    return IONCLOUD_OK;
}

static bool uses_laboratory_terms(const Node *root) {
    static const char *const terms[] = {
        "charge_density", "zeta_potential", "site_density", "debye_length", "gap",
        "kinds",          "spacing",        "units"};
    for (int t = 0; t < COUNT_OF(terms); t++)
        if (node_search(root, terms[t]))
            return true;
    return false;
}

void note_assumptions(const Node *root, Job *job) {
    const bool absolute = find_sphere_key(root, "permittivity") != NULL;
    const bool relative = find_sphere_key(root, "permittivity_ratio") != NULL;
    if (!absolute && !relative && uses_laboratory_terms(root) &&
        job_index_matching(job) != NONE_MATCHED)
        job->assumptions |= ASSUMES_INDEX_MATCHING;
    /* The Bjerrum length of liquid water is between 0.69 and 0.81 nm. */
    const double bjerrum_length = job->electrolyte.bjerrum_length;
    if (absolute && !node_find(node_find(root, root_keys[KEY_SOLVENT].name), "permittivity") &&
        (bjerrum_length < 0.69 || bjerrum_length > 0.81))
        job->assumptions |= ASSUMES_WATER;
}

Status read_display_units(Node *root, double temperature, Job *job, Error *error) {
    static const Dimension dimensions[DISPLAY_COUNT] = {[DISPLAY_FORCE] = DISPLAYED_FORCE,
                                                        [DISPLAY_ENERGY] = DISPLAYED_ENERGY,
                                                        [DISPLAY_LENGTH] = LENGTH,
                                                        [DISPLAY_PRESSURE] = DISPLAYED_PRESSURE};
    Key keys[DISPLAY_COUNT + 1] = {{0}};
    for (int k = 0; k < DISPLAY_COUNT; k++)
        keys[k].name = displayed_names[k];
    Node *section = NULL;
    if (!node_find(root, root_keys[KEY_UNITS].name))
        return IONCLOUD_OK;
    TRY(key_section(root, &root_keys[KEY_UNITS], keys, &section, error));
    for (int k = 0; k < DISPLAY_COUNT; k++) {
        const Node *node = node_find(section, keys[k].name);
        if (node)
            TRY(units_read_name(node, dimensions[k], temperature, &job->units[k], error));
    }
    return IONCLOUD_OK;
}
