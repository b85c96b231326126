"""A model as gates, which every engine takes, and the rewrites that keep its meaning."""
