"""The manual's pages, and their fenced blocks."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parents[3]
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "recipes/README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda x: x.relative_to(ROOT).as_posix())
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


class Block(NamedTuple):
    kind: str
    body: str
    lead: str  # the paragraph before it

    @property
    def is_excused(self):
        return "Not run by the tests" in self.lead

    @property
    def file(self):
        """The name that the reader is to save it under, which ends the paragraph before."""
        found = re.search(r"`([\w/]+\.\w+)`:$", self.lead)
        return found[1] if found and self.kind not in ("sh", "python") else None


def blocks(page):
    text = page.read_text("utf-8")
    assert text.count("```") == 2 * len(FENCE.findall(text)), "a fence is indented or open"
    for found in FENCE.finditer(text):
        lead = text[: found.start()].strip().rpartition("\n\n")[2]
        yield Block(found[1], found[2], " ".join(lead.split()))


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))
