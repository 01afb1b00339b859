"""Pictures of how fast gaps closed."""
