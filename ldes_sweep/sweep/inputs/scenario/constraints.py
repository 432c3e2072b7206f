"""The user's own constraints. A later statement of one changes only the keys that it gives."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any, cast

from ....model.components import Sized
from ....model.constraints import QUANTITIES, SIZES, Constraint, Term
from ....model.limits import BUDGET_LABEL, CAP_LABEL, CLEAN_LABEL, PLANNING_RESERVE, RELIABILITY
from ...findings import choices, listed
from ...schema.constraints import NUMBER_KEYS, SENSES, TERM_KEYS
from ...schema.selectors import SELECTORS
from ..case.case import Case
from ..reading.entry import Entry
from ..reading.text import keyword
from .edits import narrowed
from .keys import OWN, SAME, Keys, blank

_RESERVED = (CAP_LABEL, CLEAN_LABEL, RELIABILITY, PLANNING_RESERVE)


@dataclass(frozen=True)
class Statement:
    """All that is said of one constraint."""

    name: str
    entry: Entry
    """Where it was last spoken of."""
    fields: Mapping[str, Entry]
    holds_everywhere: bool


def statements(keys: Keys, case: Case) -> tuple[dict[str, Statement], dict[str, Statement]]:
    """Of the points and of the baseline, by the keywords of their names."""
    points: dict[str, Statement] = {}

    def restate(own: dict[str, Statement], entry: Entry | None, path: str) -> None:
        seen = set()
        if entry and any(
            keyword(n) == "sum" and not e.is_mapping for n, e in entry.named().items()
        ):
            entry.error("needs a name for each constraint, as in `my-limit: {sum: ...}`")
            return
        for name, said in entry.named().items() if entry else ():
            if (key := keyword(name)) in seen:
                said.error("is repeated; give it once")
            seen.add(key)
            fields = blank(said).fields() if said.is_word() else said.fields()
            if path:  # A list has one value in each variant.
                fields |= {n: keys[at] for n in fields if (at := f"{path}.{key}.{n}") in keys}
            if not (before := own.get(key) or points.get(key)):
                if said.is_word():
                    known = choices(name, (s.name for s in points.values()), "constraints")
                    said.error(f"is no constraint; {known}")
                own[key] = Statement(name, said, fields, entry is case.fields.get("constraints"))
            else:
                own[key] = replace(before, entry=said, fields=_overlaid(before.fields, fields))

    restate(points, case.fields.get("constraints"), "")
    restate(points, keys["constraints"], "")
    restate(points, keys.get(f"{OWN}constraints"), "constraints")
    baseline = {k: s for k, s in points.items() if s.holds_everywhere or keys[SAME].given}
    restate(baseline, keys["baseline.constraints"], "")
    restate(baseline, keys.get(f"{OWN}baseline.constraints"), "baseline.constraints")
    return points, baseline


def _overlaid(before: Mapping[str, Entry], later: Mapping[str, Entry]) -> dict[str, Entry]:
    """Another sense replaces the earlier one, and another sum replaces all its terms."""
    replaced = {name for name, entry in later.items() if entry.given}
    replaced |= set(SENSES) if replaced & set(SENSES) else set()
    replaced |= set(TERM_KEYS) if replaced & {"sum", "terms"} else set()
    replaced |= {"per"} if later["sum"].choice() in SIZES else set()
    return {name: (later if name in replaced else before)[name] for name in before}


def listed_numbers(keys: Keys, case: Case) -> dict[str, Entry]:
    """A variant's lists that make one variant of each value. Twelve months are not among them."""
    lists = {}
    for path, own in zip(
        ("constraints", "baseline.constraints"), statements(keys, case), strict=True
    ):
        for name, said in keys[OWN + path].named().items():
            fields = said.fields() if said.is_mapping else {}
            is_monthly = keyword(name) in own and _per(own[keyword(name)].fields) == "month"
            for key in NUMBER_KEYS if fields else ():
                is_by_month = is_monthly and key in SENSES and len(fields[key].items()) == 12
                if fields[key].is_list and not is_by_month:
                    lists[f"{path}.{keyword(name)}.{key}"] = fields[key]
    return lists


def read_constraints(
    own: Mapping[str, Statement], case: Case, may_emit: bool
) -> tuple[Constraint, ...]:
    """`may_emit` says that a variant could give some unit a CO2 rate."""
    found = (_constraint(s, case, may_emit) for s in own.values() if not s.entry.is_word())
    return tuple(filter(None, found))


def _per(fields: Mapping[str, Entry]) -> Any:
    return fields["per"].choice() or fields["per"].spec.default


def _constraint(statement: Statement, case: Case, may_emit: bool) -> Constraint | None:
    entry, fields = statement.entry, statement.fields
    if statement.name in _RESERVED or statement.name.startswith(BUDGET_LABEL):
        entry.error("has a name that the results keep for their own rows; choose another")
    if fields["terms"].given and (beside := [n for n in TERM_KEYS[:-1] if fields[n].given]):
        entry.error(f"has both terms and {beside[0]}; put that into a term")
    parts = [(term, term.fields()) for term in fields["terms"].filled()] or [(entry, dict(fields))]
    terms = [_term(*part, case, may_emit) for part in parts]
    if len(senses := [sense for sense in SENSES if fields[sense].given]) != 1:
        entry.error(f"needs exactly one of {', '.join(SENSES)}; for a range, write two constraints")
        return None
    if not all(term.picks for term in terms):
        return None
    if len(units := dict.fromkeys(QUANTITIES[term.quantity] for term in terms)) > 1:
        entry.error(f"mixes units: its terms are in {' and '.join(units)}")
        return None
    if terms[0].quantity in SIZES and fields["per"].given:
        fields["per"].error(f"is for energy and emissions, but {terms[0].quantity} is a size")
    limit, per, penalty = fields[senses[0]], _per(fields), fields["penalty"]
    limits = limit.numbers()
    if limit.is_list and (per != "month" or len(limit.items()) != 12):
        limit.error("must be one number, or with `per: month` twelve, from January")
    elif math.inf in limits[1:] or (limits[1:] and limits[0] == math.inf):
        limit.error("has inf for a month; give each a finite number")
    elif len(limits) == len(limit.items()) and limits[0] < math.inf:
        return Constraint(
            statement.name, tuple(terms), senses[0], tuple(limits), per, penalty.number_or_none()
        )
    return None


def _term(entry: Entry, fields: Mapping[str, Entry], case: Case, may_emit: bool) -> Term:
    """It picks nothing if it is wrong."""
    quantity, selectors = (
        fields["sum"].choice(),
        {n: fields[n] for n in SELECTORS if fields[n].given},
    )
    if not fields["sum"].given:
        entry.error(f"needs sum: one of {', '.join(QUANTITIES)}")
    elif not selectors and quantity not in ("emissions_t", ""):
        entry.error(f"must pick its units by one or more of {', '.join(SELECTORS)}")
    if not quantity or not (selectors or quantity == "emissions_t"):
        return Term(quantity, ())
    having = {unit for unit in case.equipment if quantity in unit.quantities}
    chosen, _ = narrowed([item in having for item in case.items], selectors, quantity, case)
    picked = list(compress(case.items, chosen))
    must_emit = quantity == "emissions_t" and picked and case.fleet_is_whole and not may_emit
    if must_emit and not any(item.columns["co2_t_per_mwh"] for item in picked):
        entry.error("picks nothing that has a co2_t_per_mwh")
    if not (times := fields["times"].number()):
        fields["times"].error("is 0, so that term picks nothing")
    kinds = dict.fromkeys(cast(Sized, item).kind for item in picked)
    is_mixed = len(kinds) > 1 and kinds.keys() - {"firm", "renewable"}
    if is_mixed and selectors and not selectors.keys() & {"technology", "name"}:
        what = f"sums {quantity} over several kinds ({listed(kinds)}); is a technology missing?"
        entry.findings.warn("wide_constraint", entry.where, what)
    return Term(quantity, tuple(sorted((item.home, item.name) for item in picked)), times)
