"""Pictures of prices themselves: their level, dearths and goods."""
