"""The likelihoods that `noise` can name. Each module defines one, as `LIKELIHOOD`."""
