# The pair potential of two latex spheres in a salt reservoir, from contact outward.
title: Two macroions in 40 uM salt
electrolyte: {salt: 40 uM}
macroion: {radius: 50 nm, charge: -700}
geometry:
  shape: pair
  separation: {from: 100, to: 300, count: 11}
