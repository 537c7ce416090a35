"""What is copied into an export. It uses only the standard library and EnergyPlus's own `pyenergyplus`."""
