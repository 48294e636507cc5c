# The equation of state of a salt-free crystal. cell-pressure.yaml has the spherical cell's.
title: Pressure of an fcc crystal
electrolyte: {ensemble: canonical}
macroion: {radius: 50 nm, charge: -700}
geometry:
  lattice: fcc
  volume_fraction: [0.01, 0.03, 0.1, 0.2, 0.4]
compute: [pressure]
