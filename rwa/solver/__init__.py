"""The two solvers, `single` and `ways`, and all that is written once for both. Start with interface.py."""
