"""One reader a file format. Each returns the same table."""
