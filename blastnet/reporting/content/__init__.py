"""What is said of each subject, as sections of sentences and tables."""
