# How fast the many-body expansion converges: v2, v3 and v4 with divalent counterions.
title: Four macroions in a 2:1 salt
electrolyte:
  ions:
    - {valence: 2, concentration: 15 uM}
    - {valence: -1, concentration: 30 uM}
macroion: {radius: 50 nm, charge: -300}
geometry: {shape: tetrahedron, separation: 130}
compute: [many_body]
accuracy: {tolerance: 1e-2}
