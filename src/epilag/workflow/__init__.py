"""The Snakemake workflow: rules, schema and profiles, and the code that only they use."""
