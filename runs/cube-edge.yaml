# Two macroions and their counterions in a periodic cube, along an edge. The pair energy comes both
# ways: as v2, by differencing, and relative to the largest separation, which is half the side.
title: A salt-free pair along the edge of a cube
electrolyte: {ensemble: canonical}
macroion: {diameter: 106 nm, charge: -200}
geometry:
  box: 530 nm
  shape: pair
  separation: [110, 130, 160, 200, 265]
compute: [many_body]
