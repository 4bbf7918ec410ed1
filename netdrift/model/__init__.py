"""A graph, read once into a validated population."""
