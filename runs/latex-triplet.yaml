# Three latex spheres as a laboratory would describe them. The Debye length is 30 nm, so kappa a
# is 33, and the three-body energy v3 is a small part of the interaction.
title: Three 2 µm latex spheres in 0.1 mM
electrolyte: {salt: 0.1 mM}
macroion: {diameter: 2 µm, zeta_potential: -60 mV, permittivity: 2.5}
geometry: {shape: triangle, gap: {from: 5 nm, to: 100 nm, count: 8, spacing: log}}
compute: [many_body]
