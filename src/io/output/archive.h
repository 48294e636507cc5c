/* The contents of results.h5. */
#pragma once

#include "model/results.h"

enum {
    ARCHIVE_FORMAT_VERSION = 1
};

/* There must be at least one finished point. */
Status archive_write(const Results *results, FILE *stream, Error *error);
/* Whether the file holds results of this very job. */
bool archive_is_of(const char *path, const Job *job);
