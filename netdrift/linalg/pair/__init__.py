"""The linear system of two independent walkers that can merge on the diagonal."""
