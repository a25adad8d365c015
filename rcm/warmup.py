"""`python -m rcm.warmup` compiles every kernel ahead of time."""

import gc

from rcm.method.warmup import fill_cache

if __name__ == "__main__":
    # The compiler makes millions of objects, and this process ends before they matter.
    gc.disable()
    fill_cache()
