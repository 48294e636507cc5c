# The spherical Wigner-Seitz cell for the crystal of fcc-pressure.yaml.
title: Pressure and renormalised charge of a spherical cell
electrolyte: {ensemble: canonical}
macroion: {radius: 50 nm, charge: -700}
geometry:
  lattice: wigner_seitz
  volume_fraction: [0.01, 0.03, 0.1, 0.2, 0.4]
compute: [pressure]
