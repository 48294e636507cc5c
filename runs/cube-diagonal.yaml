# The pair of cube-edge.yaml along the cube's diagonal, out to half of its length.
title: A salt-free pair along the diagonal of a cube
electrolyte: {ensemble: canonical}
macroion: {diameter: 106 nm, charge: -200}
geometry:
  box: 530 nm
  shape: pair
  direction: [1, 1, 1]
  separation: [110, 160, 265, 458.99]
