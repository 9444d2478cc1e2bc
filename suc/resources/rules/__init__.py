"""Operators' rules: linear limits on what the result records."""
