"""The solver for requests that each take one wavelength on one route. kit.py lists its parts."""
