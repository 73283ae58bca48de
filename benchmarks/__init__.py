"""epilag beside its peers. docs/performance.md gives the method behind each row."""
