"""The few figures that describe a run."""
