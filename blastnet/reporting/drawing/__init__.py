"""A contents as a picture: shapes are laid out once, and then written as SVG or painted as PNG."""
