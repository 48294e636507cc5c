# The free energy of a crystal against a reservoir. fcc_less_bcc.py runs it for both lattices and
# several salts. They differ by far less than a kT for each sphere, hence the tolerance.
title: Free energy of a crystal in Donnan equilibrium
electrolyte: {salt: 10 uM}
macroion: {radius: 50 nm, charge: -300}
geometry:
  lattice: fcc
  volume_fraction: [0.01, 0.05, 0.2]
accuracy: {tolerance: 1e-5}
