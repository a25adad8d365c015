"""What every other package uses: errors, turns, and care with locks and the collector."""
