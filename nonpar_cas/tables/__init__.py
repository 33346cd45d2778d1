"""Tables of critical values and of probabilities, over many sample sizes."""

from nonpar_cas.tables.building import probability_table, table

__all__ = ["probability_table", "table"]
