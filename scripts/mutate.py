"""Count how many seeded, small faults in the numerical code the tests find.

    python scripts/mutate.py [--count 100] [--seed 0] [--seconds 20]

It works on a copy, and needs `pip install pytest-cov`. For each fault it runs only the tests that
reach the changed line, quickest first, for about `--seconds`; numba hides its kernels' lines, so
there it takes the tests that reach or import the file. The whole suite kills at least as many.

Results are kept in `--work`. A second run takes the new tests and tries only the survivors again.
"""

import argparse
import ast
import json
import multiprocessing
import os
import random
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import parse

import pytest
from coverage import CoverageData

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("hsmm", "vtln", "alignment", "adaptation", "training/estimation", "synthesis")
TESTS = (
    *(
        f"tests/{name}"
        for name in ("hsmm", "vtln", "alignment", "adaptation", "training", "synthesis")
    ),
    "tests/test_kernels.py",
    "tests/formats/test_htsvoice_reading.py",
)
SWAPS = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
OPPOSITES = {"min": "max", "max": "min", "minimum": "maximum", "maximum": "minimum"}
PYTEST = (sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider")
FORKS = multiprocessing.get_context("forkserver")  # saves importing these for every mutant
PRELOADED = ["__main__", "numba.np.arrayobj", "scipy.signal", "scipy.stats"]
PATIENCE = 15  # times `--seconds`, after which a mutant is taken to loop, and so is killed


class Mutant(NamedTuple):
    path: str
    line: int
    change: str
    source: str  # of the whole file


def mutants(path: Path, root: Path) -> Iterator[Mutant]:
    """Swap one operator, comparison, or min and max, inside a function."""
    text = path.read_bytes()
    starts = [0, *(i + 1 for i, byte in enumerate(text) if byte == ord("\n"))]
    functions = [x for x in ast.walk(ast.parse(text)) if isinstance(x, ast.FunctionDef)]
    for node in dict.fromkeys(node for function in functions for node in ast.walk(function)):
        if not isinstance(node, ast.BinOp | ast.AugAssign | ast.BoolOp | ast.Compare | ast.Call):
            continue
        old = ast.unparse(node)
        copy = ast.parse(old).body[0]
        copy = copy.value if isinstance(copy, ast.Expr) else copy
        if isinstance(copy, ast.Compare):
            copy.ops[0] = SWAPS.get(type(copy.ops[0]), type(copy.ops[0]))()
        elif isinstance(copy, ast.Call):
            field = "id" if isinstance(copy.func, ast.Name) else "attr"
            if (name := getattr(copy.func, field, None)) in OPPOSITES:
                setattr(copy.func, field, OPPOSITES[name])
        else:
            copy.op = SWAPS.get(type(copy.op), type(copy.op))()
        if (new := ast.unparse(copy)) != old:
            start = starts[node.lineno - 1] + node.col_offset
            end = starts[node.end_lineno - 1] + node.end_col_offset
            code = new if isinstance(node, ast.AugAssign) else f"({new})"
            source = (text[:start] + code.encode() + text[end:]).decode()
            yield Mutant(path.relative_to(root).as_posix(), node.lineno, f"{old} -> {new}", source)


def trace_tests(work: Path) -> tuple[CoverageData, dict[str, float]]:
    """Return which tests reach each line, and each test's seconds. Only new tests are run."""
    listed = subprocess.check_output([*PYTEST, "--collect-only", *TESTS], cwd=work, text=True)
    tests = [line for line in listed.splitlines() if line.startswith("tests/") and "::" in line]

    def times() -> dict[str, float]:
        cases = (x for path in work.glob("times*.xml") for x in parse(path).iter("testcase"))
        return {
            f"{x.get('classname').replace('.', '/')}.py::{x.get('name')}": float(x.get("time"))
            for x in cases
        }

    if new := sorted(set(tests) - times().keys(), key=tests.index):
        report = f"--junit-xml=times{len(list(work.glob('times*.xml')))}.xml"
        options = "--cov=hmmtts", "--cov-append", "--cov-context=test", "--cov-report=", report
        subprocess.run([*PYTEST, *new, *options], cwd=work, check=True)
    data, seconds = CoverageData(work / ".coverage"), times()
    data.read()
    return data, {test: seconds[test] for test in tests}


def reaching(
    mutant: Mutant, work: Path, data: CoverageData, seconds: dict[str, float]
) -> list[str]:
    lines = data.contexts_by_lineno(str(work / mutant.path))
    contexts = lines.get(mutant.line) or {x for own in lines.values() for x in own}
    tests = {x.split("|")[0] for x in contexts} & seconds.keys()
    if not lines.get(mutant.line):  # a test of kernels alone reaches no line at all
        module = mutant.path.removesuffix(".py").replace("/", ".")
        files = {x.split("::")[0] for x in seconds}
        importing = {x for x in files if f"from {module} " in (work / x).read_text()}
        tests |= {x for x in seconds if x.split("::")[0] in importing}
    # A shared fixture is traced only in the first test that uses it.
    files = {x.split("::")[0] for x in contexts if x.endswith("|setup")}
    later = {x for x in seconds if x.split("::")[0] in files} - tests
    return [x for part in (tests, later) for x in sorted(part, key=lambda x: (seconds[x], x))]


def run_tests(work: Path, tests: list[str]) -> None:
    os.chdir(work)
    sys.path.insert(0, str(work))
    with open("last.log", "w") as log:
        os.dup2(log.fileno(), 1)
        os.dup2(log.fileno(), 2)
        pytest.main([*PYTEST[3:], "-x", "--tb=no", *tests])


def killer(mutant: Mutant, work: Path, tests: list[str], timeout: float) -> str | None:
    """Return the test that fails, or how the run died, or None if the mutant survives."""
    if not tests:
        return None
    path = work / mutant.path
    original, times = path.read_bytes(), path.stat()
    compiled = {x: x.read_bytes() for x in work.rglob("*.nb[ic]")}  # no mutant may stay in them
    path.write_text(mutant.source)
    try:
        run = FORKS.Process(target=run_tests, args=(work, tests))
        run.start()
        run.join(timeout)
        if run.is_alive():
            run.kill()
            run.join()
            return "a loop"
        log = (work / "last.log").read_text()
        if failed := re.search(r"^(?:FAILED|ERROR) (.+?)(?: - .*)?$", log, re.MULTILINE):
            return failed[1]
        return "a crash" if run.exitcode < 0 else None
    finally:
        path.write_bytes(original)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
        for file in list(work.rglob("*.nb[ic]")):
            file.unlink()
        for file, content in compiled.items():
            file.write_bytes(content)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--work", type=Path, default=ROOT / "build/mutants")
    options = parser.parse_args()
    work = options.work.resolve()
    for name in ("hmmtts", "tests", "recipes"):
        if name == "tests" or not (work / name).exists():
            shutil.copytree(ROOT / name, work / name, dirs_exist_ok=True)
    shutil.copy(ROOT / "pyproject.toml", work)
    data, seconds = trace_tests(work)
    os.environ["NUMBA_OPT"] = "0"  # compiling a mutant takes longer than running it
    FORKS.set_forkserver_preload(PRELOADED)
    record = work / f"killers-{options.seed}-{options.count}.json"
    killers = json.loads(record.read_text()) if record.exists() else {}
    for package in PACKAGES:
        paths = sorted((work / "hmmtts" / package).rglob("*.py"))
        possible = [mutant for path in paths for mutant in mutants(path, work)]
        count = options.count // len(PACKAGES)
        for place in random.Random(options.seed).sample(range(len(possible)), count):
            mutant = possible[place]
            name = f"{mutant.path}:{mutant.line} ({place}): {mutant.change}"
            if not killers.get(name):
                tests = reaching(mutant, work, data, seconds)
                spent = accumulate(seconds[test] for test in tests)
                quick = tests[: max(sum(x <= options.seconds for x in spent), 1)]
                killers[name] = killer(mutant, work, quick, PATIENCE * options.seconds)
                record.write_text(json.dumps(killers, indent=0))
            print("killed  " if killers[name] else "SURVIVED", name, flush=True)
    if used := sorted(seconds.keys() & killers.values()):  # they must pass with no mutant
        subprocess.run([*PYTEST, *used], cwd=work, check=True)
    print(f"{sum(map(bool, killers.values()))} of {len(killers)} killed")


if __name__ == "__main__":
    main()
