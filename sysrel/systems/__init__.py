"""Systems of components: their logic, bounds and probability of failure."""
