/* Lists the terms of three or more spheres, given the pairs. A triplet's size is the sum of its
 * wedges'. Two wedges that share a leg make a term of four spheres, whose size is their product
 * over the leg's, and so on. */
#pragma once

#include "study/expansion/terms.h"

/* An order that a shift of both members leaves as it is. */
int member_compare(const Member *a, const Member *b);

/* Every subset of a few spheres in open space, all of whose pairs are listed. */
PetscErrorCode higher_terms_of_all(Terms *terms);
/* The triplets with a wedge that may be larger than `least`. */
PetscErrorCode higher_terms_of_wedges(Terms *terms, double least, double memory, bool *complete);
