"""The FMUs: their variables, the pythonfmu slave, the C twin, and packaging."""
