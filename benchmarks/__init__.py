"""Speed and memory targets. Run each with `python -m benchmarks.NAME`."""
