/* Typed values from the maps of a run file, by tables that describe their keys. */
#pragma once

#include "io/input/units.h"

#include <limits.h>

typedef struct {
    const char *name;
    const char *help;     /* what to write, for a user who left the key out */
    const char *fallback; /* the default, as it would be typed; or NULL */
    /* For numbers: */
    Dimension dimension;
    double lowest, highest;
} Key;

/* Refuses anything but a map whose keys are all in the table, which ends with a NULL name. */
Status keys_expect(const Node *map, const Key *keys, Error *error);

/* The node of a key. A missing one is added with its default, so that the resolved input shows it,
 * or refused if there is none. */
Status key_node(Node *map, const Key *key, Node **node, Error *error);
/* A key that holds a map with the given keys. */
Status key_section(Node *map, const Key *key, const Key *keys, Node **section, Error *error);
Status key_number(Node *map, const Key *key, double *value, Error *error);
Status key_integer(Node *map, const Key *key, int *value, Error *error);
/* The index of the key's word among `words`, which end with NULL. */
Status key_word(Node *map, const Key *key, const char *const *words, int *index, Error *error);
/* Refuses the key, if present, for the reason given. */
Status key_forbid(const Node *map, const Key *key, const char *reason, Error *error);

/* The same for a node in hand, such as an entry of a list. */
Status node_number(const Node *node, const Key *key, double *value, Error *error);
Status node_word(const Node *node, const char *const *words, int *index, Error *error);
/* One word or a list of them. Sets the bit of each one's index. */
Status node_words(const Node *list, const char *const *words, unsigned *bits, Error *error);
Status node_vector(const Node *node, const Key *key, double vector[3], Error *error);
/* A file that can be read. A relative name starts from the folder of the run file. */
Status node_path(const Node *node, const char *run_path, char path[PATH_MAX], Error *error);
/* One number, a list, or {from, to, count} with an optional spacing. The caller frees the values,
 * even after a failure. */
Status node_series(Node *node, const Key *key, int most, int *count, double **values, Error *error);
