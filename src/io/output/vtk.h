/* VTK's XML formats with raw appended data, written a piece at a time and in any order.
 *
 * Every call does nothing if the stream is NULL, as it is on all ranks but the first. A failed
 * write shows when the stream is closed. */
#pragma once

#include "functional/functional.h"

typedef enum {
    VTK_FLOAT32,
    VTK_FLOAT64,
    VTK_INT64
} VtkType;

typedef struct {
    FILE *stream;
    int count;
    struct {
        VtkType type;
        uint64_t offset, bytes;
    } arrays[MAX_FIELDS + 8];
    uint64_t size; /* of all arrays with their headers */
    off_t start;   /* of the data in the file */
} VtkFile;

/* Opens the element of the data set, such as "PolyData", with its attributes. */
VtkFile vtk_begin(FILE *stream, const char *type, const char *attributes, bool converged);
void vtk_xml(VtkFile *file, const char *format, ...) PRINTF_LIKE(2);
/* Writes an array's element, and returns its number. Those count up from 0. */
int vtk_declare(VtkFile *file, const char *name, VtkType type, int components, size_t tuples);
/* Closes the XML. The arrays can then be filled. */
void vtk_end(VtkFile *file, const char *type);
void vtk_fill(VtkFile *file, int array, size_t first, size_t count, const double *values);
