"""The garbage collector's settings, for a process that only runs pllbm."""

import atexit
import gc


def collect_garbage_seldom() -> None:
    """Importing makes many lasting objects, and looking through them for garbage costs a second."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
