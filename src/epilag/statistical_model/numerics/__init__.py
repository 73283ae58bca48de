"""Splines, convolutions, delays, sparse algebra and the solver, as the model uses them."""
