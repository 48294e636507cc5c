# Carboxyl groups, which take up protons as the spheres approach. surfaces.py sets this beside a
# fixed charge and a fixed potential.
title: A charge-regulating pair
electrolyte: {salt: 40 uM, pH: 5.5}
macroion:
  radius: 50 nm
  acid: {sites: 3000, pK: 4.0}
  permittivity_ratio: 0.032
geometry: {shape: pair, separation: [105, 115, 130, 160, 200]}
