/* What the spheres' surfaces add to the remainder R. Let v be the orbitals plus u, and c be
 * 4 pi lambda. Inside a probed sphere phi is v plus the probe's two modes for each harmonic. No
 * ions are there and no two spheres overlap, so the modes couple to nothing but v's moments:
 *
 *  - A kink mode's amplitude is eliminated exactly, which leaves -moment^2 / (2 c product).
 *  - A bend mode's amplitude is not solved for. The jump that it must cancel is the ions' charge at
 *    the surface less the orbital's, which a rough solution gives. An error in it costs only its
 *    square, and the Hessian, which these modes would make nearly singular, stays as it is.
 *  - A permittivity ratio e adds (e - 1) l a v_lm^2 / (2 c).
 *  - A fixed potential is the limit of that for all l. Such a stiff term is capped at a penalty
 * that conjugate gradients can bear, and a Lagrange multiplier, updated between solves, does the
 * rest.
 *  - Regulating sites add their free energy point by point, in place of the orbital's charge. */
#pragma once

#include "functional/ionic/clouds.h"
#include "functional/ionic/ion_term.h"
#include "grid/grid.h"

/* Whether a sphere is many Debye lengths wide. The methods that suit thick layers and those that
 * suit thin ones cost about the same at this kappa a. */
static inline bool layer_is_thin(const Orbital *orbital) {
    return orbital->kappa * orbital->radius > 5;
}

/* What the known terms of phi make of a place on a surface. With only the orbitals among them, it
 * is the same all over a sphere. */
typedef struct {
    double shift;  /* the part of the potential that the probe's values leave out */
    double charge; /* the surface's, as if the whole sphere had that much per area */
    double energy; /* of its sites likewise, where the probe has the sphere's potential alone */
    double ions;   /* e / nm^3: the charge just outside, without that of the stray potential */
} KnownContact;

typedef struct {
    const KnownContact *known; /* by site from the probes' first, or NULL for the orbitals' */
    const Clouds *clouds;
    const Grid *grid;
    bool any, in_hessian;
    double penalty_ratio, most_penalty_ratio;
    double softening; /* the part of the negative terms that is left out */
    /* Sphere i has the entries from MOMENT_KINDS * starts[i] of the first two arrays, and from
     * starts[i] of the others. */
    size_t *starts;
    double *moments; /* of v less the sphere's own orbital, in the last evaluation */
    double *loads;
    double *multipliers, *bends;
} Surfaces;

PetscErrorCode surfaces_create(const Clouds *clouds, const Grid *grid, Subset subset,
                               Surfaces *surfaces);
PetscErrorCode surfaces_destroy(Surfaces *surfaces);

/* Like ion_term_evaluate, but it adds to the slopes and curvatures. */
PetscErrorCode surfaces_evaluate(Surfaces *surfaces, const double *phi, long double *energy,
                                 double *slopes, double *curvatures);
/* Multiplies the values at the probes' sites by the Hessian's off-diagonal part, in place. */
PetscErrorCode surfaces_apply(Surfaces *surfaces, double *values);

/* Adds a curvature at each site on a surface that is about as stiff as its moments' terms. */
void surfaces_add_springs(const Surfaces *surfaces, double *curvatures);

/* The step in the ions' charge at a place on a sphere, less the orbital's, as the grid feels it. */
typedef struct {
    double charge;  /* e / nm^3 */
    double spacing; /* of the grid, across the surface */
} Jump;

Jump surfaces_jump(const Surfaces *surfaces, int sphere, const IonTerm *ions,
                   const double position[3], double phi);
/* Whether bend modes make up for a sphere's jumps. */
bool surfaces_have_bends(const Surfaces *surfaces, int sphere);
/* Over a probed sphere, in the last evaluation. */
double surfaces_mean_potential(const Surfaces *surfaces, int sphere);

/* From the last evaluation. `scratch` has room for the sites. */
PetscErrorCode surfaces_set_bends(Surfaces *surfaces, const IonTerm *ions, const double *phi,
                                  double *scratch);
/* How far the energy may be from that with the exact multipliers, in the kept part of space. */
double surfaces_multiplier_gap(const Surfaces *surfaces);
/* Whether the penalty is stiffer than any true field, so that updates can be slow only in modes
 * that the grid is too coarse to move. To insist on those would lock the grid. */
bool surfaces_penalty_suffices(const Surfaces *surfaces);
/* If the last update was `slow` to close the gap, the penalty is raised too. */
void surfaces_update_multipliers(Surfaces *surfaces, bool slow);

/* On coarse and strongly graded cells the differences can give a function less energy than the
 * modes take away, and R then has no minimum. This starts afresh with a little more of the negative
 * terms left out: a part that falls as the cube of the spacing, so the error bars see it as they do
 * the grid's error. False once that part would be too large. */
bool surfaces_soften(Surfaces *surfaces);

/* The rest is for a finished solution, at an offset from the centre of a sphere that is on the
 * kept side of the mirrors. `work` has room for its probe's modes. */
double surfaces_mode_potential(const Surfaces *surfaces, int sphere, const double offset[3],
                               double *work);
/* The charge per area, times the sphere's whole area. */
double surfaces_local_charge(const Surfaces *surfaces, int sphere, const double offset[3],
                             double phi, double *work);
/* The sphere's whole charge. */
PetscErrorCode surfaces_charge(const Surfaces *surfaces, int sphere, const double *phi,
                               double *charge);
