"""A solve from start to end: options in, threads at work, a checked plan out."""
