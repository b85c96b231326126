"""The engine for the number of targets lost: a generating function, carried along a tree decomposition."""
