"""Build HTML so that any plain string in it stays text."""

import base64
import html
from collections.abc import Iterable, Sequence


class Html(str):
    """Markup, which is not escaped again."""


def tag(name: str, /, *content: str, **attributes: str) -> Html:
    """An attribute's trailing underscore is dropped, and the others become hyphens."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{html.escape(value)}"'
        for key, value in attributes.items()
    )
    inner = "".join(part if isinstance(part, Html) else html.escape(part) for part in content)
    return Html(f"<{name}{pairs}>" + ("" if name in ("img", "meta") else f"{inner}</{name}>"))


def data_url(data: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(data).decode()}"


def table(caption: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    """The first cell of a row is its heading. A wide table scrolls, by keyboard too."""
    head = tag("tr", *(tag("th", heading, scope="col") for heading in headings))
    body = [
        tag("tr", tag("th", first, scope="row"), *(tag("td", cell) for cell in rest))
        for first, *rest in rows
    ]
    whole = tag("table", tag("caption", caption), tag("thead", head), tag("tbody", *body))
    return tag("div", whole, class_="scrolls", tabindex="0", role="group", aria_label=caption)
