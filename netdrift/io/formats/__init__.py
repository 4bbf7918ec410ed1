"""One parser per network format. Each turns a `Source` into a `Draft`."""
