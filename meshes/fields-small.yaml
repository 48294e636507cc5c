# Small field files for long scans. The solver's grid is left to the program.
field_resolution: 8   # output spacings in a radius
field_reach: 6        # Debye lengths past the spheres
