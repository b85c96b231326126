"""The engine for counts of lost targets, and for loops whose nodes can fail: bucket elimination."""
