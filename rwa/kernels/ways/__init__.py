"""The kernels of the ways solver. The single solver neither loads nor compiles them."""
