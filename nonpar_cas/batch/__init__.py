"""Many tests of one kind at once: ranked in arrays, with one null law for each pattern of ties."""
