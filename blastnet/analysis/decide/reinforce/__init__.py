"""The new links that help a network most."""
