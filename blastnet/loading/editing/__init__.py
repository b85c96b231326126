"""Edits: changes to a network file as plain data, applied to its document and then to its text."""
