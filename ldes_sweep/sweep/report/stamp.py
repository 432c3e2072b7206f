"""Whether a folder's report shows its tables as they are. This imports no drawing library."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress

from ... import __version__
from ..results.reader import Tables
from ..results.schemas import OPTIONAL_TABLES, TABLES

_FIGURE = re.compile(rb'<figure id="([\w-]+)"')


def stamp_of(results: Tables, detail: Sequence[object]) -> str:
    """A line of the page's head. `detail` chooses what is detailed, where it is not None."""
    folder, content = results.folder, hashlib.sha256(repr((__version__, *detail)).encode())
    for name in (*TABLES, *OPTIONAL_TABLES):
        with suppress(OSError):
            content.update((folder / f"{name}.parquet").read_bytes())
    content.update(repr(sorted(path.name for path in folder.glob("dispatch/*"))).encode())
    return f'<meta name="ldes-sweep-tables" content="{content.hexdigest()}">'


def is_up_to_date(results: Tables) -> bool:
    """With the usual detail, and with all its figures beside it."""
    try:
        page = (results.folder / "report.html").read_bytes()
    except OSError:
        return False
    stems = (results.folder / "figures" / name.decode() for name in _FIGURE.findall(page))
    return (
        stamp_of(results, [None] * 4).encode() in page
        and page.endswith(b"</html>\n")
        and all(stem.with_suffix(kind).exists() for stem in stems for kind in (".svg", ".pdf"))
    )
