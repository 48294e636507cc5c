# Fields for a printed figure or a thin double layer. The solver's grid is left to the program.
field_resolution: 32
field_reach: 6
