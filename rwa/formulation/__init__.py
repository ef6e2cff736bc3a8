"""What a formulation is, and what it is given to work with."""
