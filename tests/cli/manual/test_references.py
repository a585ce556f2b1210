"""Whatever the manual and the code point to exists, and the manual has every name."""

import re
import runpy

import hmmtts
from hmmtts.cli.main import COMMANDS, parser_for
from tests.cli.manual.pages import PAGES, ROOT, each_page, prose


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def flags(command):
    return {flag for action in parser_for(command)._actions for flag in action.option_strings}


@each_page
def test_links_lead_somewhere(page):
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


@each_page
def test_the_source_files_that_a_page_names_exist(page):
    for path in re.findall(r"`([\w./]+/\w+\.py)`", prose(page)):
        assert (ROOT / path).exists() or (ROOT / "hmmtts" / path).exists(), path


def test_the_pages_that_the_code_names_exist():
    folders = "hmmtts", "tests", "scripts", "examples", "benchmarks", "corpora_scripts", "recipes"
    files = [x for folder in folders for x in (ROOT / folder).rglob("*")]
    files += [*ROOT.glob(".ci/*"), ROOT / "run.py"]
    kinds = ".py", ".js", ".html", ".toml", ".md", ".scm", ""
    texts = [x.read_text("utf-8") for x in files if x.is_file() and x.suffix in kinds]
    named = set(re.findall(r"\b(docs/[\w-]+\.md)(?:#([\w-]+))?", "\n".join(texts)))
    assert len(named) > 3
    for path, anchor in named:
        assert (ROOT / path).exists(), path
        assert not anchor or anchor in anchors(ROOT / path), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    linked = re.findall(r"\]\((docs/[\w-]+\.md)", prose(ROOT / "README.md"))
    assert {ROOT / x for x in linked} == set(ROOT.glob("docs/*.md"))


def test_every_flag_is_in_the_manual():
    text = "".join((ROOT / f"docs/{x}.md").read_text("utf-8") for x in ("commands", "controls"))
    for name in COMMANDS:
        assert flags(name) - {"-h", "--help"} <= set(re.findall(r"-[-a-z0-9]+", text))


def test_every_flag_in_the_manual_exists():
    known = {"--version", "--install", "--uninstall"}.union(*map(flags, COMMANDS))
    for page in PAGES:
        assert set(re.findall(r"(?<=[` ])--[a-z][-a-z0-9]+", prose(page))) <= known, page.name


def test_the_reference_is_that_of_the_docstrings():
    made = runpy.run_path(ROOT / "docs/site/reference.py")["page"]()
    assert made == (ROOT / "docs/python.md").read_text("utf-8"), "run docs/site/reference.py"
    assert not re.search(r"^\w+\(\w+: ", made, re.MULTILINE), "a dataclass has no docstring"
    for package in (hmmtts, hmmtts.hsmm, hmmtts.vtln, hmmtts.extend):
        assert [
            x for x in package.__all__ if f"### {x}\n" not in made and f"`{x}`" not in made
        ] == []


def test_the_version_is_the_same_everywhere():
    assert f"\n## {hmmtts.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
    assert f"\nversion: {hmmtts.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
