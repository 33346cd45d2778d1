"""Order statistics of pairwise sums and slopes, found without listing the pairs."""
