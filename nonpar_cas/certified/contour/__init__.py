"""The tail of a sum of independent whole numbers, from its generating function on a circle."""
