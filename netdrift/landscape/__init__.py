"""Rasters, sites and rivers as graphs."""
