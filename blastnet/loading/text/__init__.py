"""From bytes to a document with places, and from a scalar's text to a number with its unit."""
