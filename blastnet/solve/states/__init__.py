"""The engine for systems that are not monotone: states evaluated one by one, by a function that it is given."""
