"""The mathematics. Knows no files, YAML or terminals."""
