/* Surfaces whose charge answers to the potential. */
#pragma once

#include "model/configuration.h"
#include "theory/orbital.h"

/* For a regulating sphere at a uniform potential. A group of N acid sites adds
 * -N ln(1 + 10^(pH - pK) e^phi) to the free energy, and basic ones the same with both signs of the
 * exponent reversed. Any fixed charge beside them counts too. */
typedef struct {
    double energy;   /* kT */
    double charge;   /* its derivative, e */
    double capacity; /* minus its second derivative */
} SiteResponse;

SiteResponse site_response(const Sphere *sphere, double pH, double phi);
/* At phi + shift: the energy less its tangent at phi, and the charge less that at phi. Both keep
 * their relative precision however small the shift. */
SiteResponse site_change(const Sphere *sphere, double pH, double phi, double shift);

/* The orbital with the charge that the sphere takes alone, where the potential far from it is
 * `offset`. Destroy the orbital even after a failure. */
Status equilibrium_orbital(const Electrolyte *electrolyte, const Sphere *sphere, double offset,
                           Orbital *orbital, Error *error);
/* What the sphere's free energy has beyond that of a fixed charge equal to its orbital's. */
double surface_own_energy(const Sphere *sphere, const Orbital *orbital, double offset);
