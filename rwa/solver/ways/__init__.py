"""The solver for requests that may be wide, protected, regenerated or held to a route. kit.py lists its parts."""
