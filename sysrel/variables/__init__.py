"""Random variables, and the map between them and standard normal space."""
