/* From a run file to a job. */
#pragma once

#include "model/job.h"

/* `overrides` is NULL, or "KEY=VALUE" strings ending in NULL. */
Status run_file_read(const char *path, const char *const *overrides, Job **job, Error *error);
