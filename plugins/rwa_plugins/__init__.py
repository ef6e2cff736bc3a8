"""The built-in formulations and pricing strategies."""
