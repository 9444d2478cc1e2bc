"""Motors whose drives give frequency response."""
