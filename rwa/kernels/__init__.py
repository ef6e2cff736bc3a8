"""Compiled inner loops. They release the GIL and allocate nothing: callers bring the arrays."""
