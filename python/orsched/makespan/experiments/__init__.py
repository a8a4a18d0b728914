"""Many solves at once: comparisons of methods and multi-start solves, here or on a cluster."""
