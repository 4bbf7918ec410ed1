"""Fixation probabilities and times: exact, sampled or approximate."""
