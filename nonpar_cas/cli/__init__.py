"""Arguments in, rendered values out."""
