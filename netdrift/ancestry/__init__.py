"""Exact statistics of lineages traced backward in time."""
