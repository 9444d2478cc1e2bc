"""The simulator of post-fault frequency."""
