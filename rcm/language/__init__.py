"""Text to expression trees. Nothing here evaluates text as code."""
