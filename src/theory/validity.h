/* The dimensionless numbers that say whether mean-field theory applies. */
#pragma once

#include "model/job.h"

typedef struct {
    int point;             /* where kappa is largest */
    double kappa;          /* 1/nm */
    double kappa_radius;   /* kappa a */
    double reduced_charge; /* |Q| lambda / a */
    /* 2 pi z^3 lambda^2 |sigma|: the counterions' Bjerrum length over the Gouy-Chapman length. */
    double surface_coupling;
    double bulk_coupling; /* z^2 kappa lambda */
} Scales;

/* Each is the largest among the job's spheres and points. */
Scales job_scales(const Job *job);
/* Warns of each way in which the job leaves its theory's range, or may not mean what it says. */
void job_warn_of_validity(const Job *job);
