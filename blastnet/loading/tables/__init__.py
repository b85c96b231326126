"""Spreadsheets: their cells, and the tables of links, nodes and holes that they hold."""
