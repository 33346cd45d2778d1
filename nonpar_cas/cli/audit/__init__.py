"""The commands `audit` and `vectors`."""
