/* The results as one JSON document. */
#pragma once

#include "model/results.h"

#include <jansson.h>

Status json_print_results(const Results *results, FILE *stream, Error *error);

/* null where the number is not finite. */
json_t *json_number(double number);
/* Prints the document and releases it. NULL stands for one that could not be allocated. */
Status json_print(json_t *document, FILE *stream, Error *error);
