"""Many populations side by side: tables, sweeps and null models."""
