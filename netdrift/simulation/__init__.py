"""Samplers, forward and backward in time."""
