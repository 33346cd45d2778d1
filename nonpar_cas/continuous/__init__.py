"""The numerics of the studentized range, the one distribution here that is not counted."""
