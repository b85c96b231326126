"""A reader for each section of a network file, and the checks across sections."""
