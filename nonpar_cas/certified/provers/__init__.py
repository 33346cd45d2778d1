"""One module for each family of forms whose tails can be bounded. All are found by themselves."""
