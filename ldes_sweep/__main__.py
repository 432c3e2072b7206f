import sys
from pathlib import Path

from .sweep.cli import main

# `python -m` puts the current folder first, where a user's own ray.py would shadow the library.
if sys.path and Path(sys.path[0]) == Path.cwd():
    sys.path.append(sys.path.pop(0))
sys.exit(main())
