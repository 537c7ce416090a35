"""A Modelica package whose store has fluid ports, and calls the kernel as an external object."""
