"""The keys that pick units and lines."""

from ...model.spec import Form, Spec

_NAMES = Form.TEXT | Form.LIST
SELECTORS = {
    "technology": Spec(
        "Picks these technologies; `lines` picks lines", form=_NAMES, label="technologies"
    ),
    "status": Spec("Picks `existing` or `candidate` units", form=_NAMES, label="statuses"),
    "zone": Spec("Picks what is in these zones, or ends there", form=_NAMES, label="zones"),
    "name": Spec("Picks by name", form=_NAMES, label="names"),
}
