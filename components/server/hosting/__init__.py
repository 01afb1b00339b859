"""Running One Price for other people: settings, who is visiting, limits and security."""
