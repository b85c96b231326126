"""Other tools' files, as drafts of a network file."""
