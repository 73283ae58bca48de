"""How transmission changes with time: not at all, or along a curve that may have steps."""
