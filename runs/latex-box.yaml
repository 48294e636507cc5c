# An fcc crystal at a volume fraction of 0.57, with every sphere displaced by some 15 nm along each
# axis. The mean gap between neighbours is three Debye lengths.
title: Forces on 32 latex spheres in a dense box
electrolyte: {salt: 0.1 mM}
macroion: {radius: 500 nm, charge_density: -2 mC/m2, permittivity: 2.5}
geometry: {file: data/displaced-fcc.xyz}
compute: [forces]
accuracy: {tolerance: 1e-2}
units: {force: pN, length: µm}
