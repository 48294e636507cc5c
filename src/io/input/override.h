/* Changes to a run file from the command line. */
#pragma once

#include "io/input/node.h"

/* Applies "key.path=VALUE", which must outlive the tree. VALUE is YAML, and null removes the key.
 * A number in the path, as in "spheres.1" or "spheres[1]", is an index into a list. */
Status override_apply(Node *root, const char *assignment, Error *error);
