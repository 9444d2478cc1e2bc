"""Great Britain, station by station, from table 5.11 of the Digest of UK Energy Statistics (DUKES)."""
