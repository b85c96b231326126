"""The engine for networks: frontier-based search along a path or tree decomposition."""
