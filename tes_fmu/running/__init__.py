"""A tank through a schedule: steps, loads, controllers and the summary."""
