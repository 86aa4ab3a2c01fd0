"""The simulations that referee the models."""
