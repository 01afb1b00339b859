"""Saving what a visitor decides in a study, and the exhibits that it keeps."""
