"""Many runs at once: sweeps, comparisons, reach bounds, the escape cone, the paper's tables."""
