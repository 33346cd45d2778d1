from tests.procedures.spearman import EVIDENCE, statistic

__all__ = ["EVIDENCE", "statistic"]
