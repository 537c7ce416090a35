"""The store as a plant component of EnergyPlus."""
