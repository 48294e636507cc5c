/* The spheres, and where they are at each point of a scan. */
#include "io/input/sections.h"

#include "model/vector.h"

#include <stdlib.h>
#include <string.h>

#define FARTHEST 1e10 /* nm; rounding in a coordinate is then 1e-6 nm */

/* A sphere's keys, of which `macroion` takes all but the first. */
enum {
    POSITION,
    RADIUS,
    DIAMETER,
    SPHERE_CHARGE
};

static const Key sphere_keys[] = {
    [POSITION] = {"position", "the centre, as [x, y, z]", NULL, LENGTH, -FARTHEST, FARTHEST},
    [RADIUS] = {"radius", "a length such as 50 nm, here or under macroion", NULL, LENGTH, 1e-2,
                1e6},
    [DIAMETER] = {"diameter", NULL, NULL, LENGTH, 2e-2, 2e6},
    [SPHERE_CHARGE] = {"charge", "a signed number such as -700, here or under macroion", NULL,
                       CHARGE, -1e10, 1e10},
    {0}};

enum {
    SHAPE,
    SEPARATION,
    DIRECTION,
    SPHERES
};

static const Key geometry_keys[] = {
    [SHAPE] = {"shape", "single, pair, line, triangle or tetrahedron; or list the 'spheres'"},
    [SEPARATION] = {"separation", "the distance between centres, a list, or {from, to, count}",
                    NULL, LENGTH, 0, FARTHEST},
    [DIRECTION] = {"direction", NULL, "[1, 0, 0]", DIMENSIONLESS, -FARTHEST, FARTHEST},
    [SPHERES] = {"spheres"},
    {0}};

static const char *const shape_names[] = {[SHAPE_SINGLE] = "single",
                                          [SHAPE_PAIR] = "pair",
                                          [SHAPE_LINE] = "line",
                                          [SHAPE_TRIANGLE] = "triangle",
                                          [SHAPE_TETRAHEDRON] = "tetrahedron",
                                          NULL};

/* Overwrites what the map gives, and keeps the rest. */
static Status read_properties(Node *map, Sphere *sphere, Error *error) {
    if (node_find(map, sphere_keys[RADIUS].name)) {
        TRY(key_forbid(map, &sphere_keys[DIAMETER], "the radius is given too. Keep one", error));
        TRY(key_number(map, &sphere_keys[RADIUS], &sphere->radius, error));
    } else if (node_find(map, sphere_keys[DIAMETER].name)) {
        TRY(key_number(map, &sphere_keys[DIAMETER], &sphere->radius, error));
        sphere->radius /= 2;
    }
    if (node_find(map, sphere_keys[SPHERE_CHARGE].name))
        TRY(key_number(map, &sphere_keys[SPHERE_CHARGE], &sphere->charge, error));
    return IONCLOUD_OK;
}

static Status require_properties(Node *map, const Sphere *sphere, Error *error) {
    Node *missing = NULL;
    if (isnan(sphere->radius))
        return key_node(map, &sphere_keys[RADIUS], &missing, error);
    if (isnan(sphere->charge))
        return key_node(map, &sphere_keys[SPHERE_CHARGE], &missing, error);
    return IONCLOUD_OK;
}

static Status allocate_points(int points, int spheres, const Sphere *macroion, Job *job,
                              Error *error) {
    if (points < 1)
        return FAIL(error, IONCLOUD_FAILED, "a job needs a point");
    job->points = calloc(points, sizeof *job->points);
    if (!job->points)
        return OUT_OF_MEMORY(error);
    for (job->point_count = 0; job->point_count < points; job->point_count++) {
        Configuration *point = &job->points[job->point_count];
        *point = (Configuration){spheres, calloc(spheres, sizeof(Sphere)), NAN};
        if (!point->spheres)
            return OUT_OF_MEMORY(error);
        for (int i = 0; i < spheres; i++)
            point->spheres[i] = *macroion;
    }
    return IONCLOUD_OK;
}

static Status read_spheres(Node *geometry, const Sphere *macroion, Job *job, Error *error) {
    for (int key = SHAPE; key <= DIRECTION; key++)
        TRY(key_forbid(geometry, &geometry_keys[key],
                       "has no effect when the spheres are listed. Keep one of the two", error));
    Node *list = node_find(geometry, geometry_keys[SPHERES].name);
    if (list->kind != NODE_LIST || list->count < 1 || list->count > MAX_SPHERES)
        return REFUSE(list, error,
                      "needs a list of 1 to %d spheres. Write each as '- {position: [x, y, z]}'",
                      MAX_SPHERES);
    TRY(allocate_points(1, list->count, macroion, job, error));
    Sphere *spheres = job->points[0].spheres;
    for (int i = 0; i < list->count; i++) {
        Node *entry = list->children[i], *position = NULL;
        TRY(keys_expect(entry, sphere_keys, error));
        TRY(key_node(entry, &sphere_keys[POSITION], &position, error));
        TRY(node_vector(position, &sphere_keys[POSITION], spheres[i].centre, error));
        TRY(read_properties(entry, &spheres[i], error));
        TRY(require_properties(entry, &spheres[i], error));
    }
    int first = 0, second = 0;
    if (configuration_find_overlap(&job->points[0], &first, &second))
        return REFUSE(list->children[second], error,
                      "spheres %d and %d overlap by %g nm. Put their centres at least %g nm apart",
                      first, second, -spheres_gap(&spheres[first], &spheres[second]),
                      spheres[first].radius + spheres[second].radius);
    return IONCLOUD_OK;
}

static Status read_direction(Node *geometry, Shape shape, double direction[3], Error *error) {
    if (shape != SHAPE_PAIR && shape != SHAPE_LINE)
        return key_forbid(geometry, &geometry_keys[DIRECTION],
                          "applies only to a pair or a line. Remove it", error);
    Node *node = NULL;
    TRY(key_node(geometry, &geometry_keys[DIRECTION], &node, error));
    TRY(node_vector(node, &geometry_keys[DIRECTION], direction, error));
    if (norm(direction) < 1e-100)
        return REFUSE(node, error, "has no length. Give a vector such as [1, 1, 0]");
    normalise(direction);
    return IONCLOUD_OK;
}

static Status place_shape(const Node *node, Shape shape, const double direction[3],
                          const double *separations, Job *job, Error *error) {
    for (int p = 0; p < job->point_count; p++) {
        Configuration *point = &job->points[p];
        point->separation = separations[p];
        shape_place(shape, separations[p], direction, point->spheres);
        int first = 0, second = 0;
        if (configuration_find_overlap(point, &first, &second))
            return REFUSE(node->kind == NODE_LIST ? node->children[p] : node, error,
                          "at %g nm the spheres overlap by %g nm. The separation is between "
                          "centres: make it at least %g nm",
                          separations[p],
                          -spheres_gap(&point->spheres[first], &point->spheres[second]),
                          2 * point->spheres[0].radius);
    }
    return IONCLOUD_OK;
}

static Status read_shape(Node *geometry, const Sphere *macroion, Job *job, Error *error) {
    int shape = 0, count = 0;
    double direction[3] = {1, 0, 0}, *separations = NULL;
    TRY(key_word(geometry, &geometry_keys[SHAPE], shape_names, &shape, error));
    TRY(read_direction(geometry, shape, direction, error));
    if (shape == SHAPE_SINGLE) {
        TRY(key_forbid(geometry, &geometry_keys[SEPARATION],
                       "has no effect on a single sphere. Remove it", error));
        return allocate_points(1, 1, macroion, job, error);
    }
    Node *node = NULL;
    TRY(key_node(geometry, &geometry_keys[SEPARATION], &node, error));
    Status status =
        node_series(node, &geometry_keys[SEPARATION], MAX_POINTS, &count, &separations, error);
    if (status == IONCLOUD_OK)
        status = allocate_points(count, shape_sphere_count(shape), macroion, job, error);
    if (status == IONCLOUD_OK)
        status = place_shape(node, shape, direction, separations, job, error);
    free(separations);
    return status;
}

Status read_geometry(Node *root, Job *job, Error *error) {
    Node *geometry = NULL, *defaults = NULL;
    Sphere macroion = {.radius = NAN, .charge = NAN};
    TRY(key_section(root, &root_keys[KEY_GEOMETRY], geometry_keys, &geometry, error));
    const bool listed = node_find(geometry, geometry_keys[SPHERES].name) != NULL;
    if (!listed || node_find(root, root_keys[KEY_MACROION].name)) {
        TRY(key_section(root, &root_keys[KEY_MACROION], &sphere_keys[RADIUS], &defaults, error));
        TRY(read_properties(defaults, &macroion, error));
    }
    if (listed)
        return read_spheres(geometry, &macroion, job, error);
    TRY(require_properties(defaults, &macroion, error));
    return read_shape(geometry, &macroion, job, error);
}
