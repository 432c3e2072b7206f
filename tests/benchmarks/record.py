"""The rows measured so far, and the tables of a page that are made from them."""

import json
import re
import traceback

_TABLE = re.compile(r"(?m)^(<!-- measured (\S+) -->\n)(?:\|.*\n)*")


class Record:
    def __init__(self, path, names):
        self._path, self._names = path, list(names)
        self._rows = json.loads(path.read_text()) if path.exists() else {}

    def lacking(self):
        return [name for name in self._names if name not in self._rows]

    def measure(self, names, rows_of):
        """Saves after each, so that a stop loses one at most. Returns those that failed."""
        failed = []
        for number, name in enumerate(names, 1):
            print(f"{name} ({number} of {len(names)})", flush=True)
            try:
                self._rows[name] = rows_of(name)
            except Exception:
                traceback.print_exc()
                self._rows.pop(name, None)
                failed.append(name)
            for _, row in self._rows.get(name, ()):
                print("  " + "; ".join(map(": ".join, row.items())), flush=True)
            self._path.parent.mkdir(parents=True, exist_ok=True)
            (draft := self._path.with_suffix(".new")).write_text(json.dumps(self._rows, indent=1))
            draft.replace(self._path)
        return failed

    def written_into(self, page):
        """Each table stands under a comment that names it, such as `<!-- measured growth -->`."""
        return _TABLE.sub(lambda match: match[1] + self._table(match[2]), page)

    def _table(self, table):
        rows = [row for name in self._names for own, row in self._rows[name] if own == table]
        headings = list(rows[0])
        lines = [headings, *([row[heading] for heading in headings] for row in rows)]
        first, *rest = (f"| {' | '.join(cells)} |\n" for cells in lines)
        return "".join([first, "|---" * len(headings), "|\n", *rest])
