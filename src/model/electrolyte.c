#include "model/electrolyte.h"

#include <math.h>
#include <stdlib.h>

/* exp(x) - 1 - x to full relative precision. Most of space has small x, where the series is also
 * the faster way. */
static inline double exp_remainder(double x) {
    if (fabs(x) > 0.25)
        return exp(x) - 1 - x;
    const double x2 = x * x, x4 = x2 * x2;
    const double low = (1. / 2 + x * (1. / 6)) + x2 * (1. / 24 + x * (1. / 120));
    const double middle = (1. / 720 + x * (1. / 5040)) + x2 * (1. / 40320 + x * (1. / 362880));
    const double high = (1. / 3628800 + x * (1. / 39916800)) + x2 * (1. / 479001600);
    return x2 * (low + x4 * (middle + x4 * high));
}

IonResponse electrolyte_response(const Electrolyte *electrolyte, double phi) {
    IonResponse sum = {0};
    for (int s = 0; s < electrolyte->species_count; s++) {
        const double z = electrolyte->species[s].valence, n = electrolyte->species[s].density;
        const double x = -z * phi;
        const double remainder = electrolyte->linearised ? x * x / 2 : exp_remainder(x);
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

bool electrolyte_add(Electrolyte *electrolyte, int valence, double density) {
    if (density == 0)
        return true;
    int s = 0;
    while (s < electrolyte->species_count && electrolyte->species[s].valence != valence)
        s++;
    if (s == MAX_SPECIES)
        return false;
    if (s == electrolyte->species_count)
        electrolyte->species[electrolyte->species_count++] = (Species){valence, 0};
    electrolyte->species[s].density += density;
    return true;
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
