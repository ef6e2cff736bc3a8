"""Studies: many solves, over wavelength counts, networks and seeds."""
