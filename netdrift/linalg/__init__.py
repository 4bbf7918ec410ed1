"""Numerics with no biology."""
