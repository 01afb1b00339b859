"""Pictures of what borders, routes and other things did to gaps."""
