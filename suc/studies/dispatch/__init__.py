"""Look-ahead dispatch that is secure against line and generator outages, in flows, voltages and frequency.

Equation numbers are those of Javadi and others, Electrical Power and Energy Systems 108 (2019), 240-251.
"""
