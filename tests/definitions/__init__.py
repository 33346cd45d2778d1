"""Each statistic from its definition, in a file named like its file in the catalogue.

NAME.py has a function NAME, which takes the factory's arguments and gives a `Counter` of the statistic over
every arrangement. It imports nothing from the package. The battery also reads these, if they are there:

- `ARGUMENTS`: tuples of arguments to try, in place of the usual ones for arguments of those names;
- `OPTIONS`: dictionaries of keywords to try besides the defaults;
- `LEAST_SIZE`: the least size at which the statistic is defined, if that is not 0.
"""
