#include "model/display_units.h"

#include <string.h>

const char *const displayed_names[DISPLAY_COUNT] = {[DISPLAY_FORCE] = "force",
                                                    [DISPLAY_ENERGY] = "energy",
                                                    [DISPLAY_LENGTH] = "length",
                                                    [DISPLAY_PRESSURE] = "pressure"};
const char *const own_units[DISPLAY_COUNT] = {[DISPLAY_FORCE] = "kT/nm",
                                              [DISPLAY_ENERGY] = "kT",
                                              [DISPLAY_LENGTH] = "nm",
                                              [DISPLAY_PRESSURE] = "kT/nm^3"};

DisplayUnit display_unit(const DisplayUnit *chosen, const char *own) {
    for (int k = 0; chosen && k < DISPLAY_COUNT; k++)
        if (chosen[k].name && strcmp(own, own_units[k]) == 0)
            return chosen[k];
    return (DisplayUnit){own, 1};
}

ioncloud_quantity display_quantity(const DisplayUnit *chosen, const char *own,
                                   ioncloud_quantity quantity) {
    const double size = display_unit(chosen, own).size;
    return (ioncloud_quantity){quantity.value / size, quantity.error / size};
}
