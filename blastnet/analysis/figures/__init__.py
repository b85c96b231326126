"""The figures of a result: a file for the system's, and one for each word of `--with`."""
