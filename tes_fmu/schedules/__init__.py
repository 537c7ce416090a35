"""Users' tables in: cells, headers, times and columns."""
