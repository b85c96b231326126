"""What to change: each answer comes from evaluating a changed model."""
