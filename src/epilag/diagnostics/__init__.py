"""What a reader should be told about a fit, and how much each thing counts against it."""
