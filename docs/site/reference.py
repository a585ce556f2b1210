"""Write the reference in docs/python.md from the docstrings of the public names."""

import inspect
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from textwrap import dedent
from types import ModuleType

import hmmtts
from hmmtts import extend, hsmm, vtln

PAGE = Path(__file__).parents[1] / "python.md"
MARK = "<!-- docs/site/reference.py writes all that follows. -->\n"
# Only some attributes of these are public, and docs/extending.md lists them.
OPAQUE = set(extend.__all__)
NEVER_BUILT = {"AudioStream", "InputError", "InputWarning", "Voice"}


def call(name: str, function: object) -> str:
    """The signature without its types. A default that is an object goes by its name."""
    words = []
    for key, given in inspect.signature(function).parameters.items():
        if key == "self" or key.startswith("_"):
            continue
        if given.kind is given.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        word = "**" * (given.kind is given.VAR_KEYWORD) + key
        if given.default is hsmm.WINDOWS:
            word += "=WINDOWS"
        elif isinstance(given.default, str | int | float | tuple | None):
            word += f"={given.default!r}".replace("'", '"')
        elif given.default is not given.empty:
            word += "=..."
        words.append(word)
    return f"`{name}({', '.join(words)})`"


def paragraphs(documented: object) -> Iterator[str]:
    for text in (inspect.getdoc(documented) or "").split("\n\n"):
        if text.startswith(">>>"):
            if not inspect.isclass(documented):  # the functions' examples show the classes in use
                yield f"```pycon\n{text}\n```"
        elif text.startswith("    "):
            yield f"```text\n{dedent(text)}\n```"
        else:
            yield re.sub(r"docs/([\w-]+\.md)", r"[\1](\1)", text).replace(" * ", " \\* ")


def members(kind: type) -> Iterator[str]:
    """The fields that have a comment, and the methods and properties that have a docstring."""
    for name, comment in re.findall(r"^    (\w+): .*  # (.*)", inspect.getsource(kind), re.M):
        yield f"- `{name}`: {comment}"
    for name in vars(kind):
        member = getattr(kind, name, None)
        is_method = inspect.isroutine(member)
        if name[0] != "_" and (is_method or isinstance(member, property)) and member.__doc__:
            text = " ".join(" ".join(paragraphs(member)).split())
            yield f"- {call(name, member) if is_method else f'`{name}`'}: {text}"


def entries(package: ModuleType) -> Iterator[str]:
    yield f"## {package.__name__}"
    yield from takewhile(lambda x: not x.startswith("Read the modules"), paragraphs(package))
    for name in sorted(package.__all__, key=lambda x: (x[0].isupper(), x.lower())):
        public = getattr(package, name)
        if name.isupper() or (package is vtln and name in hmmtts.__all__):
            continue  # a constant is described where it is used
        yield f"### {name}"
        is_class = inspect.isclass(public)
        if not is_class or name not in OPAQUE | NEVER_BUILT:
            yield call(name, public)
        yield from paragraphs(public)
        if is_class and name not in OPAQUE and (listed := "\n".join(members(public))):
            yield listed


def page() -> str:
    guide = PAGE.read_text("utf-8").partition(MARK)[0]
    parts = (part for package in (hmmtts, hsmm, vtln, extend) for part in entries(package))
    return guide + MARK + "\n" + "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
