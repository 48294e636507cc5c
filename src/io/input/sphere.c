#include "io/input/sphere.h"

/* `macroion` takes all but the first. */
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

Status sphere_require(Node *map, const Sphere *sphere, Error *error) {
    Node *missing = NULL;
    if (isnan(sphere->radius))
        return key_node(map, &sphere_keys[RADIUS], &missing, error);
    if (isnan(sphere->charge))
        return key_node(map, &sphere_keys[SPHERE_CHARGE], &missing, error);
    return IONCLOUD_OK;
}

Status sphere_read_defaults(Node *root, Node **section, Sphere *sphere, Error *error) {
    TRY(key_section(root, &root_keys[KEY_MACROION], &sphere_keys[RADIUS], section, error));
    return read_properties(*section, sphere, error);
}

Status sphere_read(Node *entry, Sphere *sphere, Error *error) {
    Node *position = NULL;
    TRY(keys_expect(entry, sphere_keys, error));
    TRY(key_node(entry, &sphere_keys[POSITION], &position, error));
    TRY(node_vector(position, &sphere_keys[POSITION], sphere->centre, error));
    TRY(read_properties(entry, sphere, error));
    return sphere_require(entry, sphere, error);
}
