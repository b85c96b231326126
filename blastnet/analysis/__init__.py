"""The questions asked of a model: verdict, targets, importance, cuts, life, limit, improve."""
