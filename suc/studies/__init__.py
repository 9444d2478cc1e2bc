"""Studies of one operating point or a few: separation, controlled islanding and look-ahead dispatch."""
