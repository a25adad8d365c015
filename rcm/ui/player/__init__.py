"""The player: plain JavaScript, with no build step, that plays what Python computed."""
