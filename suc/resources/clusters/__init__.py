"""Clusters of identical synchronous units."""
