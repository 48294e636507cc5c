# A fixed grid for a quick look: pair energies to about 0.1%.
resolution: 5   # grid spacings in a radius, and in each shorter length of a gap
