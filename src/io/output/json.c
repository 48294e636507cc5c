#include "io/output/json.h"

#include "io/output/comparisons.h"
#include "model/frames.h"

#include <math.h>

json_t *json_number(double number) {
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *with_item(json_t *array, json_t *item) {
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

json_t *with_member(json_t *object, const char *key, json_t *member) {
    if (json_object_set_new(object, key, member) == 0)
        return object;
    json_decref(object);
    return NULL;
}

json_t *with_quantity(json_t *object, Quantity quantity) {
    object = with_member(object, "value", json_number(quantity.value));
    return with_member(object, "error", json_number(quantity.error));
}

static json_t *vector_json(const double x[3]) {
    return json_pack("[ooo]", json_number(x[0]), json_number(x[1]), json_number(x[2]));
}

static json_t *forces_json(int spheres, const Force *forces) {
    json_t *list = json_array();
    for (int i = 0; i < spheres; i++)
        list = with_item(list, json_pack("{so so}", "value", vector_json(forces[i].value), "error",
                                         json_number(forces[i].error)));
    return list;
}

static json_t *surfaces_json(int spheres, const SurfaceState *states) {
    json_t *list = json_array();
    for (int i = 0; i < spheres; i++)
        list = with_item(
            list, json_pack("{so so}", "charge", with_quantity(json_object(), states[i].charge),
                            "potential", with_quantity(json_object(), states[i].potential)));
    return list;
}

static json_t *ions_json(const Job *job, const PointResult *point) {
    json_t *list = json_array();
    for (int s = 0; s < job_reported_species(job); s++)
        list = with_item(
            list, with_quantity(json_pack("{si}", "valence", job->electrolyte.species[s].valence),
                                point->ion_numbers[s]));
    return list;
}

static json_t *positions_json(const Configuration *configuration) {
    json_t *list = json_array();
    for (int i = 0; i < configuration->count; i++)
        list = with_item(list, vector_json(configuration->spheres[i].centre));
    return list;
}

static json_t *terms_json(const Job *job, const PointResult *point) {
    json_t *list = json_array();
    for (int t = 0; t < point->term_count; t++) {
        json_t *spheres = json_array();
        for (int i = 0; i < MAX_MANY_BODY_SPHERES; i++)
            if (subset_has(point->terms[t].spheres, i))
                spheres = with_item(spheres, json_integer(i));
        json_t *term = with_member(json_object(), "spheres", spheres);
        term = with_quantity(term, point->terms[t].energy);
        if (job_reports(job, RELATIVE_ENERGY))
            term = with_member(term, "relative",
                               with_quantity(json_object(), point->terms[t].relative));
        list = with_item(list, term);
    }
    return list;
}

static json_t *point_json(const Results *results, int index) {
    const Job *job = results->job;
    const Configuration *configuration = &job->points[index];
    const PointResult *point = &results->points[index];
    json_t *object = json_object();
    if (!isnan(configuration->separation))
        object = with_member(object, "separation", json_real(configuration->separation));
    if (!isnan(configuration->gap))
        object = with_member(object, "gap", json_real(configuration->gap));
    if (!isnan(configuration->volume_fraction))
        object = with_member(object, "volume_fraction", json_real(configuration->volume_fraction));
    if (job->frames && !isnan(job->frames->at[index].step))
        object = with_member(object, "step", json_real(job->frames->at[index].step));
    if (box_is_periodic(configuration->box))
        object = with_member(object, "box", vector_json(configuration->box));
    if (job->electrolyte.ensemble == ENSEMBLE_CANONICAL)
        object = with_member(object, "kappa", json_real(job_kappa(job, index)));
    object = with_member(object, "positions", positions_json(configuration));
    object = with_member(object, "converged", json_boolean(point->converged));
    if (!point->converged)
        object = with_member(object, "reason", json_string(point->reason));
    for (int s = 0; s < SCALAR_COUNT; s++)
        if (job_reports(job, s))
            object = with_member(object, scalar_info[s].name,
                                 with_quantity(json_object(), point->scalars[s]));
    if (job->compute & COMPUTE_MANY_BODY)
        object = with_member(object, "terms", terms_json(job, point));
    if (point->surfaces)
        object =
            with_member(object, "surfaces", surfaces_json(configuration->count, point->surfaces));
    if (point->forces)
        object = with_member(object, "forces", forces_json(configuration->count, point->forces));
    if (job_reported_species(job) > 0)
        object = with_member(object, "ion_numbers", ions_json(job, point));
    if (job->compute & COMPUTE_RESPONSE)
        object = with_member(object, "response", comparison_json(&point->response));
    object = with_member(object, "scheme", json_string(scheme_names[point->scheme]));
    object = with_member(object, "resolution", json_real(point->resolution));
    object = with_member(object, "nodes", json_integer((json_int_t)point->nodes));
    object = with_member(object, "solves", json_integer(point->solves));
    object = with_member(object, "newton_steps", json_integer(point->newton_steps));
    object = with_member(object, "linear_steps", json_integer(point->linear_steps));
    return with_member(object, "seconds", json_real(point->seconds));
}

Status json_print(json_t *document, FILE *stream, Error *error) {
    if (!document)
        return OUT_OF_MEMORY(error);
    json_dumpf(document, stream, JSON_REAL_PRECISION(15));
    fputc('\n', stream);
    json_decref(document);
    return IONCLOUD_OK;
}

Status json_print_results(const Results *results, FILE *stream, Error *error) {
    const Job *job = results->job;
    json_t *points = json_array();
    for (int p = 0; p < results->count; p++)
        points = with_item(points, point_json(results, p));
    json_t *document = json_pack("{ss ss}", "version", IONCLOUD_VERSION, "title", job->title);
    if (!job->depletants)
        document = with_member(document, "kappa", json_real(job_kappa(job, 0)));
    document = with_member(document, "points", points);
    if (job->compute & COMPUTE_RESPONSE)
        document = with_member(document, "response", comparison_json(&results->response));
    return json_print(document, stream, error);
}
