"""A load: the flow and the inlet that carry it, and how much of it is met."""
