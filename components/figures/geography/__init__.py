"""Pictures of which places moved together, led or traded."""
