"""Other tools' formats, to and from network files."""
