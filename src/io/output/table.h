/* The results as a table to read, and as one for a spreadsheet. */
#pragma once

#include "model/results.h"

void table_print(const Results *results, FILE *stream);
void csv_print(const Results *results, FILE *stream);
void csv_print_forces(const Results *results, FILE *stream);

/* "value +- error", with two digits of the error, rounded up, and the value to match. */
void quantity_text(Quantity quantity, char text[64]);
