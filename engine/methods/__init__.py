"""One package for each family of measures, named for what it estimates. Each is found automatically."""
