#include "functional/multiplet/term.h"

#include "model/vector.h"
#include "theory/term_sizes.h"

/* The error falls five to thirty times from each to the next. */
static const TrialLevel levels[] = {{4, 2}, {6, 3}, {8, 4}, {9, 6}, {11, 8}, {13, 11}};
/* Two levels can agree by chance. So the bar is at least this share of the change before, or of the
 * term's size while there is no change before. */
static const double earlier_share = 0.1;

/* A solved term can be small because its parts cancel, while its derivatives are not. So it is
 * taken to be at least this share of its estimated size. */
static const double least_size_share = 0.25;

/* The relaxation lies at some share of the way between its bounds. That share changes by less than
 * this while the term itself changes by a factor of e: by 0.03 at most, among triplets of each kind
 * of surface that the grid solved whole. */
static const double share_drift = 0.05;

static double change_in(const AspectHistory *history, int back, int first, int components) {
    double sum = 0;
    for (int n = first; n < first + components; n++)
        sum += square(history->values[ASPECT_HISTORY - 1 - back][n] -
                      history->values[ASPECT_HISTORY - 2 - back][n]);
    return sqrt(sum);
}

/* The error of the latest level in a number or a vector. `scale` is how large it could be. */
static double level_error(const AspectHistory *history, int first, int components, double scale) {
    const double earlier = history->levels > 2 ? change_in(history, 1, first, components) : scale;
    return fmax(change_in(history, 0, first, components), earlier_share * earlier);
}

/* The energy's first two levels tell how good the first is for the forces. */
static bool is_known(const MultipletTerm *term, Aspect aspect) {
    return term->aspects[aspect].levels >= (aspect == ASPECT_FORCES ? 1 : 2);
}

/* The error of one number in two parts, of which the larger is the one to work on. */
typedef struct {
    double trial, relaxation;
} Shares;

typedef struct {
    const Multiplet *multiplet;
    const MultipletTerm *term;
    double size;    /* kT: the most that the term, or a part of it, can be */
    Quantity share; /* of the relaxation, from its least to its most */
    Shares worst[ASPECT_COUNT];
} Judgement;

/* The error of a derivative that has only its first level. Across a narrow gap, the error of that
 * level's energy can change over the gap's width. */
static double first_level_error(const Judgement *judgement, double rate) {
    const double miss = fabs(judgement->term->coarsest - judgement->term->trial.energy);
    return earlier_share * rate * judgement->size +
           miss * (rate + 1 / multiplet_narrowest_gap(judgement->multiplet));
}

/* Fills the components of a derivative, and returns its error. It is at most `rate` times the term.
 */
static double derivative(Judgement *judgement, Aspect aspect, int first, int components,
                         double rate, double *values) {
    const MultipletTerm *term = judgement->term;
    const AspectHistory *history = &term->aspects[aspect];
    Shares shares = {rate * judgement->size, 0};
    if (is_known(term, aspect)) {
        double size = 0, spread = 0;
        for (int k = 0; k < components; k++) {
            const double *parts = history->slopes[first + k].parts;
            const double width = parts[SLOPE_MOST] - parts[SLOPE_LEAST];
            values[k] = parts[SLOPE_TRIAL] + parts[SLOPE_LEAST] + judgement->share.value * width;
            size = hypot(size, values[k]);
            spread = hypot(spread, width);
        }
        shares.trial =
            TRIAL_TRUNCATION * size +
            (history->levels > 1 ? level_error(history, first, components, rate * judgement->size)
                                 : first_level_error(judgement, rate));
        shares.relaxation =
            judgement->share.error * spread +
            share_drift * rate * (term->trial.most_relaxation - term->trial.least_relaxation);
    }
    Shares *worst = &judgement->worst[aspect];
    *worst = (Shares){fmax(worst->trial, shares.trial / rate),
                      fmax(worst->relaxation, shares.relaxation / rate)};
    return shares.trial + shares.relaxation;
}

/* Every path through the multiplet enters and leaves a sphere once, hence the 2. */
static double force_rate(const Multiplet *multiplet, int i) {
    const Macroion own = {&multiplet->spheres[i], multiplet->orbitals[i]};
    double rate = 0;
    for (int j = 0; j < multiplet->count; j++)
        if (j != i)
            rate = fmax(rate, pair_term_rate(
                                  &own, &(Macroion){&multiplet->spheres[j], multiplet->orbitals[j]},
                                  multiplet_pair(multiplet, i, j).gap));
    return 2 * rate;
}

/* A term is a product of the spheres' potentials, each to the first or second power. They saturate
 * at about 2, past which it depends on them less. */
static double potential_rate(const Multiplet *multiplet) {
    double largest = 0;
    for (int i = 0; i < multiplet->count; i++)
        largest = fmax(largest, fabs(multiplet->orbitals[i]->surface_potential));
    return largest > 0 ? 2 / fmin(largest, 2) : 1;
}

static TermNumbers judge(Judgement *judgement) {
    const Multiplet *multiplet = judgement->multiplet;
    const MultipletTerm *term = judgement->term;
    const AspectHistory *energy = &term->aspects[ASPECT_ENERGY];
    const double estimate = judgement->size;
    judgement->size *= TERM_SIZE_MARGIN;
    TermNumbers numbers = {.energy = {0, judgement->size}};
    judgement->worst[ASPECT_ENERGY].trial = numbers.energy.error;
    if (is_known(term, ASPECT_ENERGY)) {
        const Quantity relaxation = relaxation_estimate(&term->relaxation, &term->trial);
        const double value = term->trial.energy + relaxation.value;
        judgement->size = fmax(least_size_share * estimate, fabs(value));
        const double least = term->trial.least_relaxation,
                     width = term->trial.most_relaxation - least;
        if (width > 0)
            judgement->share =
                (Quantity){(relaxation.value - least) / width, relaxation.error / width};
        const Shares shares = {level_error(energy, 0, 1, judgement->size) + term->trial.rounding,
                               relaxation.error};
        judgement->worst[ASPECT_ENERGY] = shares;
        numbers.energy = (Quantity){value, shares.trial + shares.relaxation};
        judgement->size = 1.5 * judgement->size + numbers.energy.error;
    }
    numbers.size = judgement->size;
    for (int i = 0; i < multiplet->count; i++) {
        const SurfaceKind surface = multiplet->spheres[i].surface;
        const double rate = potential_rate(multiplet);
        Quantity *charge = &numbers.surfaces[i].charge, *potential = &numbers.surfaces[i].potential;
        numbers.forces[i].error = derivative(judgement, ASPECT_FORCES, 3 * i, 3,
                                             force_rate(multiplet, i), numbers.forces[i].value);
        if (surface != FIXED_CHARGE)
            charge->error = derivative(judgement, ASPECT_SURFACES, 2 * i, 1, rate, &charge->value);
        if (surface != FIXED_POTENTIAL)
            potential->error =
                derivative(judgement, ASPECT_SURFACES, 2 * i + 1, 1,
                           rate / orbital_capacitance(multiplet->orbitals[i]), &potential->value);
    }
    return numbers;
}

TermNumbers multiplet_term_numbers(const Multiplet *multiplet, double size,
                                   const MultipletTerm *term) {
    return judge(&(Judgement){.multiplet = multiplet, .term = term, .size = size});
}

static bool touches(const Multiplet *multiplet) {
    const Pair pair = multiplet_pair(multiplet, 0, 1);
    return multiplet_narrowest_gap(multiplet) < 100 * pair_least_gap(&pair);
}

static PetscErrorCode add_level(const Multiplet *multiplet, Aspect aspect, double memory,
                                MultipletTerm *term) {
    PetscFunctionBeginUser;
    AspectHistory *history = &term->aspects[aspect];
    history->limit = history->levels == COUNT_OF(levels) ? LIMIT_ROUNDING
                     : pair_orbitals_bytes(multiplet, levels[history->levels].degree) > memory
                         ? LIMIT_MEMORY
                     : aspect == ASPECT_FORCES && touches(multiplet) ? LIMIT_CONTACT
                                                                     : LIMIT_NONE;
    if (history->limit)
        PetscFunctionReturn(PETSC_SUCCESS);
    TrialWork work = {.level = levels[history->levels], .converged = true};
    TrialTerm trial = term->trial;
    TrialSlope slopes[MAX_ASPECT_NUMBERS] = {{{0}}};
    if (aspect == ASPECT_ENERGY) {
        PetscCall(trial_solve(multiplet, &work, &trial));
        slopes[0].parts[SLOPE_TRIAL] = trial.energy;
    } else
        PetscCall(aspect == ASPECT_FORCES ? trial_forces(multiplet, &work, slopes)
                                          : trial_surfaces(multiplet, &work, slopes));
    effort_add(&term->effort, work.effort);
    if (!work.converged) {
        history->limit = LIMIT_NEWTON;
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    term->trial = trial;
    memmove(history->values, history->values + 1, (ASPECT_HISTORY - 1) * sizeof *history->values);
    memcpy(history->slopes, slopes, sizeof slopes);
    for (int n = 0; n < MAX_ASPECT_NUMBERS; n++)
        history->values[ASPECT_HISTORY - 1][n] = slopes[n].parts[SLOPE_TRIAL];
    if (aspect == ASPECT_ENERGY && history->levels == 0)
        term->coarsest = trial.energy;
    history->levels++;
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode make_known(const Multiplet *multiplet, Aspect aspect, double memory,
                                 MultipletTerm *term) {
    PetscFunctionBeginUser;
    while (!is_known(term, aspect) && !term->aspects[aspect].limit)
        PetscCall(add_level(multiplet, aspect, memory, term));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode multiplet_term_refine(const Multiplet *multiplet, double size, Aspect aspect,
                                     double memory, MultipletTerm *term) {
    PetscFunctionBeginUser;
    AspectHistory *history = &term->aspects[aspect];
    /* The energy comes first. It costs least, and its size may be all that is needed. */
    if (!is_known(term, ASPECT_ENERGY)) {
        PetscCall(make_known(multiplet, ASPECT_ENERGY, memory, term));
        history->limit = term->aspects[ASPECT_ENERGY].limit;
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    if (!is_known(term, aspect)) {
        PetscCall(make_known(multiplet, aspect, memory, term));
        PetscFunctionReturn(PETSC_SUCCESS);
    }
    Judgement judgement = {.multiplet = multiplet, .term = term, .size = size};
    judge(&judgement);
    const Shares shares = judgement.worst[aspect];
    /* A derivative gains nothing from a share that is known better than its drift. */
    const bool settled = term->relaxation.limit ||
                         (aspect != ASPECT_ENERGY && judgement.share.error < share_drift / 2);
    if (settled && shares.trial < 0.3 * shares.relaxation)
        history->limit = term->relaxation.limit ? term->relaxation.limit : LIMIT_MANY_BODY;
    else if (aspect == ASPECT_ENERGY && shares.trial < 2 * term->trial.rounding &&
             shares.relaxation < shares.trial)
        history->limit = LIMIT_ROUNDING;
    else if (settled || shares.trial > shares.relaxation)
        PetscCall(add_level(multiplet, aspect, memory, term));
    else
        PetscCall(
            relaxation_refine(multiplet, &term->trial, memory, &term->relaxation, &term->effort));
    PetscFunctionReturn(PETSC_SUCCESS);
}

double multiplet_term_bytes(const Multiplet *multiplet) {
    return pair_orbitals_bytes(multiplet, levels[1].degree);
}

double multiplet_term_seconds(int count, double excess, bool forces) {
    /* The first two levels give a tenth, and each further digit costs three times as much. */
    const double energy = 0.07 * pow(count / 3., 4.5) * sqrt(fmin(fmax(excess / 10, 1), 1e3));
    return energy * (forces && excess > 3 ? 1 + (3 * count - 6) * fmin(excess / 30 + 0.3, 2) : 1);
}
