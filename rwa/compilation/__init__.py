"""Getting the kernels ready before the clock starts."""
