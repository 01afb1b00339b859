"""The frame that turns a link into a page."""
