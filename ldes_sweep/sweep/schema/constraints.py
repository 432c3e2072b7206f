"""The keys of a constraint, which a case, a scenario, a variant or a baseline may have."""

from ...model.constraints import AT_LEAST, AT_MOST, EQUAL_TO, QUANTITIES
from ...model.spec import ANY, NONNEGATIVE, Allowed, Form, Spec
from .selectors import SELECTORS

_LIMIT = Allowed(may_be_infinite=True)
_TERM = {
    "sum": Spec(
        "What is summed", form=Form.NONE, words=tuple(QUANTITIES), blank="required, or `terms`"
    ),
    **SELECTORS,
    "times": Spec("Multiplies that sum", default=1),
}
SENSES = {
    AT_MOST: Spec("The most; `inf` lifts it", "", _LIMIT, Form.NUMBER | Form.LIST),
    AT_LEAST: Spec("The least", "", ANY, Form.NUMBER | Form.LIST),
    EQUAL_TO: Spec("The exact amount", "", ANY, Form.NUMBER | Form.LIST),
}
CONSTRAINT = Spec(
    "A sum, and one of `at_most`, `at_least` and `equal`; or `off`",
    form=Form.NONE,
    words=("off",),
    keys={
        **_TERM,
        "terms": Spec(
            "Several sums that are added, each with the keys above", form=Form.LIST, keys=_TERM
        ),
        "per": Spec(
            "Over what energy or emissions are summed",
            form=Form.NONE,
            words=("year", "month", "all"),
            default="year",
        ),
        **SENSES,
        "penalty": Spec(
            "The price of missing it by one unit; for a size, in each year",
            "$",
            NONNEGATIVE,
            Form.NUMBER | Form.LIST,
            blank="it is hard",
        ),
    },
)
TERM_KEYS = (*_TERM, "terms")
NUMBER_KEYS = (*SENSES, "penalty")
CONSTRAINTS = Spec(
    "Your own linear constraints, by name", form=Form.NONE, each=CONSTRAINT, see="constraints.md"
)
