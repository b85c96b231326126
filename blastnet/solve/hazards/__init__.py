"""The chance that dangerous conditions coincide."""
