"""Ranks and ties, choice of method, intervals and results. Nothing here names a statistic."""
