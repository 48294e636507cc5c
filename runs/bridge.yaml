# Spheres of any size and sign, each placed by hand.
title: A small positive sphere between two negative ones
solvent: {temperature: 20 °C, permittivity: 80.1}
electrolyte: {salt: 0.1 mM}
macroion: {radius: 50 nm, charge: -700}   # for each sphere that says nothing else
geometry:
  spheres:
    - position: [-70, 0, 0]
    - position: [70, 0, 0]
    - {position: [0, 50, 0], radius: 25 nm, charge: 200}
compute: [many_body, fields]
accuracy: {tolerance: 3e-3}
