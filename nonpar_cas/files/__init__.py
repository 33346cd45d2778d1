"""Readers of data files.

`read_table` finds the columns of any text file or workbook, and `read_values` reads one as exact numbers.
"""

from nonpar_cas.files.grid import Dialect
from nonpar_cas.files.numerals import Mark
from nonpar_cas.files.table import Column, Table, parse_table, read_table
from nonpar_cas.files.values import read_values

__all__ = ["Column", "Dialect", "Mark", "Table", "parse_table", "read_table", "read_values"]
