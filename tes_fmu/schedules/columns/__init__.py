"""What a table's columns hold, from their titles and units to their values."""
