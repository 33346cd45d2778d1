"""Values in, text and pictures out. Nothing here knows any statistics."""
