"""Keep a long-lived solver's resident memory near what it uses."""

import ctypes
import sys


def return_freed_memory() -> None:
    """glibc keeps freed pages, and large blocks that are asked for later come on top of them."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
