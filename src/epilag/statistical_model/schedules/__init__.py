"""Parameters whose values change from day to day, with one file a way of changing."""
