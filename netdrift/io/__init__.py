"""Files in, networkx graphs out; and safe output."""
