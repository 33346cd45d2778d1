"""Samples as the tests need them: exact values, ranks, ties and strata."""
