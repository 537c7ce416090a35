"""What a store is built of, and the heat transfer of each part."""
