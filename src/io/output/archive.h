/* The contents of results.h5. */
#pragma once

#include "model/results.h"

enum {
    ARCHIVE_FORMAT_VERSION = 3
};

/* There must be at least one finished point. */
Status archive_write(const Results *results, FILE *stream, Error *error);
/* If the file is of the results' very job, puts its points into them, which were empty. Those that
 * did not converge are not marked as finished. Any other file is IONCLOUD_BAD_INPUT, and the error
 * says what it is, in words that can follow "the directory holds". */
Status archive_restore(const char *path, Results *results, Error *error);
