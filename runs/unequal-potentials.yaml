# Two negative spheres, 5 nm apart. The stronger reverses the charge on the other's near side,
# and they attract. Further apart they repel, as unequal_potentials.py shows.
title: Like-signed spheres at unequal potentials
electrolyte: {salt: 40 uM}
macroion: {radius: 50 nm}
geometry:
  spheres:
    - {position: [0, 0, 0], potential: -77 mV}
    - {position: [105, 0, 0], potential: -26 mV}
compute: [forces, fields]
accuracy: {tolerance: 3e-3}
