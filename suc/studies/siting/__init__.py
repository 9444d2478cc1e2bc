"""Find the cheapest mix of candidate investments."""
