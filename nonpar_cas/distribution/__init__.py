"""The immutable distribution."""
