/* A file that takes the place of the old one whole or not at all. */
#pragma once

#include "model/status.h"

#include <limits.h>

typedef struct {
    FILE *stream;
    char path[PATH_MAX], temporary[PATH_MAX + 8];
} AtomicFile;

Status atomic_open(const char *directory, const char *name, AtomicFile *file, Error *error);
/* Reports any write to the stream that failed, and then leaves the old file as it was. */
Status atomic_close(AtomicFile *file, Error *error);
void atomic_abandon(AtomicFile *file);
