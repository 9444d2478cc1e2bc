"""A PyPSA network as a case."""
