"""The planner, the state that it hands from hour to hour, and its loop."""
