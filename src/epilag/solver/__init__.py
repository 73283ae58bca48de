"""Code generation and the compiled integrator."""
