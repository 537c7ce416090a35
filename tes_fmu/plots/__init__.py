"""What figures share, and a run's figure."""
