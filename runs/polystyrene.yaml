# Polystyrene has 0.032 of water's permittivity, so it keeps the field out.
title: A triplet of polystyrene spheres
electrolyte: {salt: 40 uM}
macroion: {radius: 50 nm, charge: -700, permittivity_ratio: 0.032}
geometry: {shape: triangle, separation: [125, 150, 200]}
compute: [many_body]
