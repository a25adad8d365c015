"""From a setup to what it asks for: its run, its race and its repair."""
