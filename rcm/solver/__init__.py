"""The true optimum, and the rival methods that the paper's is compared with."""
