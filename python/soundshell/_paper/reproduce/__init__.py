"""Recomputes the figures of arXiv:2305.00074, and tests its claims against them."""
