"""A tank for other tools, one folder a format."""
