"""What pages and commands call: load, compute, cache and save."""
