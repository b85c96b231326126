"""The exact engines put together: a plan, its runs, and bounds that are certain."""
