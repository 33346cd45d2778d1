"""The former name of `CumulativeCounts`."""

from nonpar_cas.kernels.cumulative import CumulativeCounts

Tally = CumulativeCounts
