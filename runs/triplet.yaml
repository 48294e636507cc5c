# Pair and triplet energies of three macroions in a dilute, nearly deionised suspension.
title: Three macroions in an equilateral triangle
electrolyte:
  ensemble: jellium        # the other macroions, smeared into a background
  volume_fraction: 0.01    # which sets the density of counterions
  salt: 1 uM
macroion: {radius: 50 nm, charge: -500}
geometry:
  shape: triangle
  separation: [110, 150, 200, 300]   # nm between centres
compute: [many_body, fields]
