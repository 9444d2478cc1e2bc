"""DC links to markets outside the case."""
