"""Pictures of the records, as read and as doubted."""
