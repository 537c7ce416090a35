"""The physics. Standard library only, no I/O and no FMI: this package travels inside the FMU."""
