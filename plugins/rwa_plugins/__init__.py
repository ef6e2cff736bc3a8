"""The built-in formulations and pricing strategies."""

FIXED_GRID = frozenset({"min-length"})
"""The abilities of all that plan one wavelength on one route for each request."""
