#include "model/electrolyte.h"

#include <math.h>
#include <stdlib.h>

/* Most of space has small x, where the series is the faster way as well as the more precise. */
static inline double exp_remainder(double x) {
    if (fabs(x) > 0.25)
        return exp(x) - 1 - x;
    const double x2 = x * x, x4 = x2 * x2;
    const double low = (1. / 2 + x * (1. / 6)) + x2 * (1. / 24 + x * (1. / 120));
    const double middle = (1. / 720 + x * (1. / 5040)) + x2 * (1. / 40320 + x * (1. / 362880));
    const double high = (1. / 3628800 + x * (1. / 39916800)) + x2 * (1. / 479001600);
    return x2 * (low + x4 * (middle + x4 * high));
}

double electrolyte_remainder(const Electrolyte *electrolyte, double x) {
    return electrolyte->linearised ? x * x / 2 : exp_remainder(x);
}

IonResponse electrolyte_response(const Electrolyte *electrolyte, double phi) {
    IonResponse sum = {0};
    for (int s = 0; s < electrolyte->species_count; s++) {
        const double z = electrolyte->species[s].valence, n = electrolyte->species[s].density;
        const double x = -z * phi;
        const double remainder = electrolyte_remainder(electrolyte, x);
        const double excess = electrolyte->linearised ? x : x + remainder;
        sum.pressure += n * remainder;
        sum.charge += z * n * excess;
        sum.curvature += z * z * n * (electrolyte->linearised ? 1 : 1 + excess);
    }
    return sum;
}

double electrolyte_nonlinear_charge(const Electrolyte *electrolyte, double phi) {
    double sum = 0;
    for (int s = 0; s < electrolyte->species_count && !electrolyte->linearised; s++) {
        const Species *ion = &electrolyte->species[s];
        sum += ion->valence * ion->density * exp_remainder(-ion->valence * phi);
    }
    return sum;
}

double electrolyte_density(const Electrolyte *electrolyte, int species, double phi) {
    const Species *ion = &electrolyte->species[species];
    const double x = -ion->valence * phi;
    return ion->density * (electrolyte->linearised ? 1 + x : exp(x));
}

bool electrolyte_add(Electrolyte *electrolyte, Species ions) {
    if (ions.density == 0 && ions.number == 0)
        return true;
    int s = 0;
    while (s < electrolyte->species_count && electrolyte->species[s].valence != ions.valence)
        s++;
    if (s == MAX_SPECIES)
        return false;
    if (s == electrolyte->species_count)
        electrolyte->species[electrolyte->species_count++] = (Species){.valence = ions.valence};
    electrolyte->species[s].density += ions.density;
    electrolyte->species[s].number += ions.number;
    return true;
}

Electrolyte electrolyte_spread(const Electrolyte *electrolyte, double free_volume) {
    Electrolyte spread = *electrolyte;
    for (Species *ions = spread.species; ions < spread.species + spread.species_count; ions++)
        if (ions->number > 0)
            *ions = (Species){ions->valence, ions->density + ions->number / free_volume, 0};
    return spread;
}

/* The charge falls steadily with the potential, so this bisects. */
double electrolyte_donnan_potential(const Electrolyte *electrolyte, double charge_density) {
    double near = 0, far = -charge_density / electrolyte_response(electrolyte, 0).curvature;
    while (fabs(electrolyte_response(electrolyte, far).charge) < fabs(charge_density))
        far *= 2;
    for (int step = 0; step < 200; step++) {
        const double middle = (near + far) / 2;
        *(fabs(electrolyte_response(electrolyte, middle).charge) < fabs(charge_density) ? &near
                                                                                        : &far) =
            middle;
    }
    return near;
}

double electrolyte_coupling(const Electrolyte *electrolyte) {
    return 4 * M_PI * electrolyte->bjerrum_length;
}

double electrolyte_kappa(const Electrolyte *electrolyte) {
    return sqrt(electrolyte_coupling(electrolyte) * electrolyte_response(electrolyte, 0).curvature);
}

double electrolyte_net_charge(const Electrolyte *electrolyte) {
    double sum = 0;
    for (int s = 0; s < electrolyte->species_count; s++)
        sum += electrolyte->species[s].valence * electrolyte->species[s].density;
    return sum;
}

int electrolyte_counterion_valence(const Electrolyte *electrolyte, double charge) {
    int largest = 0;
    for (int s = 0; s < electrolyte->species_count; s++) {
        const int valence = electrolyte->species[s].valence;
        if (valence * charge <= 0 && abs(valence) > largest)
            largest = abs(valence);
    }
    return largest;
}
