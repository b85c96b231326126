"""The working, the weak points, and what pictures and pages show."""
