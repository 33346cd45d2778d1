"""Power and sample size: the laws of the tests under alternatives."""
