#include "model/box.h"

Images images_within(const double box[3], const double point[3], const double low[3],
                     const double high[3], double margin) {
    Images images;
    bool empty = false;
    for (int k = 0; k < 3; k++) {
        const double below = low[k] - margin - point[k], above = high[k] + margin - point[k];
        images.origin[k] = point[k];
        images.period[k] = box[k];
        images.first[k] = box[k] > 0 ? (int)ceil(below / box[k]) : below > 0;
        images.last[k] = box[k] > 0 ? (int)floor(above / box[k]) : -(above < 0);
        images.shift[k] = images.first[k];
        empty = empty || images.first[k] > images.last[k];
    }
    images.shift[0]--;
    for (int k = 0; empty && k < 3; k++)
        images.shift[k] = images.last[k];
    return images;
}

bool images_next(Images *images) {
    int axis = 0;
    while (axis < 3 && images->shift[axis] >= images->last[axis])
        axis++;
    if (axis == 3)
        return false;
    images->shift[axis]++;
    for (int k = 0; k < 3; k++) {
        if (k < axis)
            images->shift[k] = images->first[k];
        images->position[k] = images->origin[k] + images->shift[k] * images->period[k];
    }
    return true;
}

int images_side(const Images *images) {
    for (int k = 0; k < 3; k++)
        if (images->shift[k] != 0)
            return images->shift[k] > 0 ? 1 : -1;
    return 0;
}
