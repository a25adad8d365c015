"""What lies beyond one run: the true minimum, verdicts, sweeps, probabilities and tables."""
