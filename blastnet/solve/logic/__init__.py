"""The engine for gates that share elements: Boolean formulas, decision diagrams and cut sets."""
