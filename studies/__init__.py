"""Long studies, each with a `make` target."""
