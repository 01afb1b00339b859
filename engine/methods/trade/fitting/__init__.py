"""The method of simulated moments, as the pair and the network share it."""
