"""Which curves stand for a study that has too many to show."""

import numpy as np

from .prices import ranked
from .study import Study, key_of
from .wording import Record


def telling_curves(study: Study, most: int) -> list[Record]:
    """In the study's order: all; or the best designs; or some from the best to the worst."""
    curves = study.curves
    if len(curves) <= most:
        return curves
    if len(study.designs) > 1:
        chosen = ranked(study, study.designs)[:most]
    else:
        others = ranked(study, (curve for curve in curves if curve not in study.designs))
        places = np.linspace(0, len(others) - 1, most - len(study.designs)).round().astype(int)
        chosen = [*study.designs, *(others[n] for n in places)]
    keys = set(map(key_of, chosen))
    return [curve for curve in curves if key_of(curve) in keys]


def selection_in_words(study: Study, shown: list[Record]) -> str:
    """Empty where nothing is left out."""
    if len(shown) == len(study.curves):
        return ""
    if len(study.designs) > 1:
        best = "" if len(shown) == len(study.designs) else "best "
        which = f"the {len(shown)} {best}designs"
        if len(study.designs) < len(study.curves):
            which += f" under the assumptions of {study.reference['variant']}"
    else:
        which = f"the reference and {len(shown) - 1} more, from the best to the worst"
    return f"Of {len(study.curves):,} curves, these are {which}. The explorer has them all."
