"""Text and tables in, a model or problems out."""
