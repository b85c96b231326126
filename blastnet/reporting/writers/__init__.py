"""Sections and results as terminal text, Markdown, HTML, CI formats and files."""
