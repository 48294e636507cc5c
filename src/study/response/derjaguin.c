/* Derjaguin's approximation for spheres 0 and 1, in open space against a reservoir. */
#include "theory/derjaguin.h"

#include "model/vector.h"
#include "study/response/parts.h"

/* The force on sphere 1 away from sphere 0, if forces were computed. */
static Quantity full_repulsion(const Trial *trial) {
    const Force *forces = trial->result->forces;
    if (!forces)
        return NO_QUANTITY;
    double axis[3];
    pair_offset(trial->configuration, axis);
    normalise(axis);
    return (Quantity){dot(forces[1].value, axis), forces[1].error};
}

void add_derjaguin(const Trial *trial) {
    const Configuration *at = trial->configuration;
    if (!trial->has_pair || trial->job->boundary != BOUNDARY_OPEN ||
        trial->electrolyte.ensemble != ENSEMBLE_RESERVOIR)
        return;
    const Sphere *first = &at->spheres[0], *second = &at->spheres[1];
    const double contact = first->radius + second->radius;
    const double gap = isnan(at->gap) ? distance(first->centre, second->centre) - contact : at->gap;
    if (gap < 1e-12 * contact) {
        comparison_add_note(trial->out, "Derjaguin's approximation is left out at contact, where "
                                        "the energy of two plates can be infinite");
        return;
    }
    const Derjaguin found = derjaguin(&trial->electrolyte, first, second, gap);
    if (isnan(found.energy))
        comparison_add_note(trial->out, "Derjaguin's approximation is left out where the "
                                        "potential between two plates could not be found");
    trial_add_formula(trial, (Label){"v2_derjaguin", "kT", "from the solution between two plates"},
                      found.energy, trial_term_for_formula(trial, FIRST_PAIR));
    /* Among more spheres, the full force is not that of a pair. */
    if (at->count > 2)
        return;
    const Quantity full = full_repulsion(trial);
    trial_add_formula(trial,
                      (Label){"force_derjaguin", "kT/nm",
                              "from the solution between two plates; repulsion is positive"},
                      found.force, full);
    trial_add_estimate(
        trial, (Label){"force_full", "kT/nm", "along the line of centres; repulsion is positive"},
        full, NO_QUANTITY);
}
