"""Open-PSA models: their files, names, figures, common-cause groups and gates."""
