"""The three FMUs: their files, and the check of a build."""
