"""Bus-level networks and their power flow, which the studies share."""
