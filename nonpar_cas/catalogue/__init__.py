"""One file for each statistic, under its name: its definition, its generating function and its test."""
