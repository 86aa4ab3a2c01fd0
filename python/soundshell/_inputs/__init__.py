"""The inputs of a transition, and the checks on a caller's arguments."""
