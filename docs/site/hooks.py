"""MkDocs hooks that let the pages stay as a code host shows them."""

import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]


def on_files(files, config):
    """Lay the site out as the checkout is, from the README and all that its links reach."""
    for file in [x for x in files if x.src_dir == config.docs_dir]:
        files.remove(file)
    waiting, seen = [ROOT / "README.md", ROOT / "docs/site/style.css"], set()
    while waiting:
        if (path := waiting.pop()) in seen or not path.is_file():
            continue
        seen.add(path)
        file = File(path.relative_to(ROOT).as_posix(), str(ROOT), config.site_dir, False)
        if path.suffix == ".md":
            links = re.findall(r"\]\(([^)#:]+)[)#]", path.read_text("utf-8"))
            waiting += [(path.parent / link).resolve() for link in links]
        elif path.suffix not in (".png", ".css"):
            file.dest_uri += ".txt"  # so that a browser shows it
        files.append(file)
    return files


def on_page_markdown(markdown, **_):
    """Turn equations into MathML, which browsers draw with no script or font from elsewhere."""
    return re.sub(
        r"^```math\n(.*?)\n```",
        lambda found: f"<div>{convert(found[1], display='block')}</div>",
        markdown,
        flags=re.DOTALL | re.MULTILINE,
    )
