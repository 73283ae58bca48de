"""The parameters of an analysis: those that it adds to its model, and which are unknown."""
