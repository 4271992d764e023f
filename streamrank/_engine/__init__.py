"""The streaming engine: a network at equilibrium, and a board of ratings kept in step with it."""
