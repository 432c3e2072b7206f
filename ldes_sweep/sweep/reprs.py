"""How the API's objects show themselves at a prompt and in a notebook."""

from collections.abc import Mapping
from html import escape


def short_repr(title: str, facts: Mapping[str, object]) -> str:
    return f"<{title}: " + ", ".join(f"{name} {value}" for name, value in facts.items()) + ">"


def html_repr(title: str, facts: Mapping[str, object]) -> str:
    rows = (f"<tr><th>{escape(k)}</th><td>{escape(str(v))}</td></tr>" for k, v in facts.items())
    return f"<table><caption>{escape(title)}</caption>{''.join(rows)}</table>"
