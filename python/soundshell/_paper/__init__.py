"""Fitting and reproducing the results of arXiv:2305.00074."""
