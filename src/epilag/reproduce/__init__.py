"""The five papers, redone from their equations and set beside what they print."""
