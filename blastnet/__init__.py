"""Reliability of blast initiation networks and mine air networks."""
