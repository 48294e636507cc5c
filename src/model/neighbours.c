#include "model/neighbours.h"

#include "model/vector.h"

#include <stdlib.h>

static int cell_along(const Neighbours *table, int axis, double x) {
    if (table->cells[axis] == 1)
        return 0;
    const double cell = floor((x / table->box[axis] + 0.5) * table->cells[axis]);
    return (int)fmin(fmax(cell, 0), table->cells[axis] - 1);
}

static size_t cell_index(const Neighbours *table, const int cell[3]) {
    return ((size_t)cell[2] * table->cells[1] + cell[1]) * table->cells[0] + cell[0];
}

static bool touches(const Neighbours *table, const int cell[3], const double centre[3],
                    double reach) {
    double outside[3];
    for (int k = 0; k < 3; k++) {
        const double width = table->box[k] / table->cells[k];
        const double middle = (cell[k] + 0.5) * width - table->box[k] / 2;
        outside[k] = fmax(fabs(centre[k] - middle) - width / 2, 0);
    }
    return norm(outside) <= reach;
}

/* Counts an image in starts[cell + 1], and stores it if the entries exist. */
static void enter(Neighbours *table, int sphere, const double centre[3], double reach) {
    int from[3], to[3], cell[3];
    for (int k = 0; k < 3; k++) {
        from[k] = cell_along(table, k, centre[k] - reach);
        to[k] = cell_along(table, k, centre[k] + reach);
    }
    for (cell[2] = from[2]; cell[2] <= to[2]; cell[2]++)
        for (cell[1] = from[1]; cell[1] <= to[1]; cell[1]++)
            for (cell[0] = from[0]; cell[0] <= to[0]; cell[0]++) {
                if (!touches(table, cell, centre, reach))
                    continue;
                const size_t slot = table->starts[cell_index(table, cell) + 1]++;
                if (table->entries)
                    table->entries[slot] = (Neighbour){sphere, {centre[0], centre[1], centre[2]}};
            }
}

static void enter_all(const Cluster *cluster, const double *reaches, Neighbours *table) {
    const double *box = table->box;
    const double low[3] = {-box[0] / 2, -box[1] / 2, -box[2] / 2};
    const double high[3] = {box[0] / 2, box[1] / 2, box[2] / 2};
    for (int i = 0; i < cluster->count; i++) {
        const double reach = box_is_periodic(box) ? reaches[i] : INFINITY;
        for (Images image = images_within(box, cluster->spheres[i].centre, low, high, reach);
             images_next(&image);)
            enter(table, i, image.position, reach);
    }
}

Status neighbours_create(const Cluster *cluster, const double *reaches, Neighbours *table,
                         Error *error) {
    const double cells_per_sphere = 64;
    const double width = cbrt(box_volume(cluster->box) / (cells_per_sphere * cluster->count));
    size_t cells = 1;
    *table = (Neighbours){.most = 0};
    for (int k = 0; k < 3; k++) {
        table->box[k] = cluster->box[k];
        table->cells[k] = width > 0 ? (int)fmin(ceil(cluster->box[k] / width), 200) : 1;
        cells *= table->cells[k];
    }
    table->starts = calloc(cells + 1, sizeof(size_t));
    if (!table->starts)
        return OUT_OF_MEMORY(error);
    enter_all(cluster, reaches, table);
    /* Each count becomes its cell's start, which storing the entries moves on to the end. */
    size_t total = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        const size_t count = table->starts[cell + 1];
        table->most = count > (size_t)table->most ? (int)count : table->most;
        table->starts[cell + 1] = total;
        total += count;
    }
    table->entries = calloc(total + 1, sizeof(Neighbour));
    if (!table->entries)
        return OUT_OF_MEMORY(error);
    enter_all(cluster, reaches, table);
    return IONCLOUD_OK;
}

void neighbours_destroy(Neighbours *table) {
    free(table->starts);
    free(table->entries);
    *table = (Neighbours){.most = 0};
}

const Neighbour *neighbours_at(const Neighbours *table, double x[3], int *count) {
    int cell[3];
    for (int k = 0; k < 3; k++) {
        x[k] = wrap(x[k], table->box[k]);
        cell[k] = cell_along(table, k, x[k]);
    }
    const size_t *start = &table->starts[cell_index(table, cell)];
    *count = (int)(start[1] - start[0]);
    return table->entries + start[0];
}
