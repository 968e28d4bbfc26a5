"""Published numbers and the runs that reproduce them."""
