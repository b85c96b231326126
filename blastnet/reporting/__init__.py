"""Results as text, CI formats and pictures. Computes nothing."""
