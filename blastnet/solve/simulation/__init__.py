"""The last resort: seeded trials, with a confidence interval."""
