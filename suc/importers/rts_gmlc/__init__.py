"""The RTS-GMLC test system as a case."""
