"""What a tank holds and gives."""
