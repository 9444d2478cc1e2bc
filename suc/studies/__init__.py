"""Questions beyond a run: assessment, siting, separation, controlled islanding and look-ahead dispatch."""
