#include "study/expansion/sampler.h"

#include "functional/ionic/fields.h"

/* A pair is left out where each orbital at the other's surface is below this share of the largest
 * potential. */
static const double least_drawn = 1e-4;
/* The fields are in single precision. This degree gives them about that, and the lower one, for
 * many pairs, four digits. */
enum {
    FEW_PAIRS = 100,
    DEGREE_FOR_FEW = 6,
    DEGREE_FOR_MANY = 4
};

typedef struct {
    Functional interface;
    PairClouds pairs;
    Snapshot no_rest;
    Solved solved;
    Layout layout;
} Sampler;

static const Layout *layout(const Functional *self) {
    return &((const Sampler *)self)->layout;
}

static void list_fields(const Functional *self, FieldList *volume, FieldList *surface) {
    ionic_list_fields(&((const Sampler *)self)->solved, volume, surface);
}

static PetscErrorCode sample_volume(const Functional *self, int count, const double *positions,
                                    double *values) {
    return ionic_sample_volume(&((const Sampler *)self)->solved, count, positions, values);
}

static PetscErrorCode sample_surface(const Functional *self, int sphere, int count,
                                     const double *positions, double *values) {
    return ionic_sample_surface(&((const Sampler *)self)->solved, sphere, count, positions, values);
}

static PetscErrorCode destroy(Functional *self) {
    PetscFunctionBeginUser;
    Sampler *sampler = (Sampler *)self;
    PetscCall(pair_clouds_destroy(&sampler->pairs));
    PetscCall(layout_destroy(&sampler->layout));
    PetscCall(PetscFree(sampler->solved.charges));
    PetscCall(PetscFree(sampler));
    PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode solve_pairs(const Terms *terms, PairClouds *pairs) {
    PetscFunctionBeginUser;
    PairPlace *places = NULL;
    int count = 0;
    double largest = 0;
    for (int n = 0; n < terms->clouds->kind_count; n++)
        largest = fmax(largest, fabs(terms->clouds->kinds[n].orbital.surface_potential));
    PetscCall(PetscMalloc1(terms->pair_count + 1, &places));
    for (const PairTerm *term = terms->pairs; term < terms->pairs + terms->pair_count; term++) {
        const Pair pair = terms_pair(terms, term);
        double felt = 0;
        for (int side = 0; side < 2; side++)
            felt = fmax(felt, fabs(orbital_potential(pair.orbitals[side],
                                                     pair.spheres[side]->radius + pair.gap)));
        if (felt <= least_drawn * largest && terms->pair_count > 1)
            continue;
        places[count] = (PairPlace){{term->members[0].sphere, term->members[1].sphere}};
        memcpy(places[count++].second, terms_macroion(terms, &term->members[1]).centre,
               sizeof places->second);
    }
    PetscCall(pair_clouds_create(terms->clouds, count, places,
                                 count <= FEW_PAIRS ? DEGREE_FOR_FEW : DEGREE_FOR_MANY, pairs));
    PetscCall(PetscFree(places));
    PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode sampler_create(const Terms *terms, const SurfaceState *surfaces, double datum,
                              Functional **functional) {
    PetscFunctionBeginUser;
    const Clouds *clouds = terms->clouds;
    Sampler *sampler = NULL;
    Ball *balls = NULL;
    PetscCall(PetscNew(&sampler));
    sampler->interface = (Functional){.layout = layout,
                                      .list_fields = list_fields,
                                      .sample_volume = sample_volume,
                                      .sample_surface = sample_surface,
                                      .destroy = destroy};
    *functional = &sampler->interface;
    sampler->solved =
        (Solved){.clouds = clouds,
                 .u = &sampler->no_rest,
                 .pairs = &sampler->pairs,
                 .datum = datum,
                 .ions = {.electrolyte = clouds->electrolyte, .equivalent = clouds->electrolyte}};
    PetscCall(solve_pairs(terms, &sampler->pairs));
    PetscCall(PetscMalloc1(clouds->count, &sampler->solved.charges));
    for (int i = 0; i < clouds->count; i++)
        sampler->solved.charges[i] =
            surfaces ? surfaces[i].charge.value : clouds->orbitals[i]->charge;
    PetscCall(PetscMalloc1(clouds->count, &balls));
    Scene scene = clouds_scene(clouds, (int[3]){1, 1, 1}, balls);
    scene.purpose = LAYOUT_FOR_VIEWING;
    PetscCall(layout_create(&scene, &sampler->layout));
    PetscCall(PetscFree(balls));
    PetscFunctionReturn(PETSC_SUCCESS);
}
