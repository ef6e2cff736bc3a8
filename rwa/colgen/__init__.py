"""Column generation and branch-and-price, for any master whose columns are single wavelengths."""
