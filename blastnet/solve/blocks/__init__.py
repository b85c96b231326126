"""The engine for blocks and ladders whose inputs are independent."""
