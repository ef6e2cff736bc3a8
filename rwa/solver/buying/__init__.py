"""min-cost. It chooses packings and spare pairs, and has the two solvers place the requests. Start with kit.py."""
