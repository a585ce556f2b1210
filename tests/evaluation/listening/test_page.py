import base64
import io
import json
import os
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile

import hmmtts
from hmmtts.evaluation.listening.page import match_loudness
from tests.evaluation.listening.conftest import HERTZ, SENTENCES, SYSTEMS
from tests.servers.browser import accessibility_faults, chromium, fits_a_phone

pytestmark = pytest.mark.usefixtures("folders")


def decoded(url):
    return soundfile.read(io.BytesIO(base64.b64decode(url.partition(",")[2])))


def system_of(url):
    samples, rate = decoded(url)
    hertz = np.abs(np.fft.rfft(samples, rate)).argmax()
    return min(HERTZ, key=lambda name: abs(HERTZ[name] - hertz))


def make(test, systems=SYSTEMS, **options):
    reference = None if test in ("mos", "preference") else "the-speaker"
    hmmtts.listen(systems, "test.html", test=test, reference=reference, **options)
    return Path("test.html")


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    page = browser.new_page()
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or errors.append(r.url))
    yield page
    page.close()
    assert errors == []


def hear(page, keys):
    """Press each key, and return the systems that really sounded."""
    heard = []
    for key in keys:
        page.keyboard.press(key)
        page.wait_for_selector(f".heard[data-key={key.upper()}]")
        heard.append(system_of(page.evaluate("audio.src")))
    return heard


def save(page):
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    download.value.save_as(Path("answers", download.value.suggested_filename))


def test_the_page_names_nothing_and_is_the_same_each_time():
    first = make("dmos").read_text("utf-8")

    assert not any(name in first for name in [*HERTZ, *SENTENCES])
    assert make("dmos").read_text("utf-8") == first != make("dmos", seed=1).read_text("utf-8")


def test_the_order_of_the_folders_does_not_give_the_systems_numbers():
    orders = set()
    for seed in range(6):
        make("mos", seed=seed)
        orders.add(tuple(json.loads(Path("test.key.json").read_text())["systems"]))

    assert len(orders) > 2


def test_all_sounds_are_equally_loud():
    urls = re.findall(r'"(data:audio[^"]+)"', make("dmos").read_text("utf-8"))
    decibels = [10 * np.log10(np.mean(decoded(url)[0] ** 2)) for url in urls]

    # They began 36 dB apart. BS.1770 weighs tones from 400 to 1,000 Hz within 0.7 dB of each other.
    assert len(urls) == 12 and decibels == pytest.approx([-22.65] * 12, abs=0.5)


def test_loudness_ignores_silence_and_never_clips():
    tone = np.sin(np.arange(64000) * 0.4)
    click = tone * 0.001
    click[100] = 1
    sounds = [hmmtts.Audio(x, 16000) for x in (tone * 1e-4, np.r_[tone, np.zeros(160000)], click)]

    quiet, padded, peaky = (np.abs(audio.samples).max() for audio in match_loudness(sounds))

    assert padded == pytest.approx(quiet, rel=0.03) and peaky == pytest.approx(0.95)


def test_a_scripted_listener_rates_by_keyboard_across_a_reload(page):
    ratings = dict(zip(SYSTEMS, "524", strict=True))
    question = '</script><img src=x onerror="alert(1)">'
    page.goto(make("dmos", question=question).absolute().as_uri() + "?listener=2")
    assert accessibility_faults(page) == {}
    page.keyboard.press("Enter")
    assert page.locator("legend").inner_text() == question
    assert accessibility_faults(page) == {} and fits_a_phone(page)

    page.keyboard.press("3")
    page.keyboard.press("Enter")
    assert "First listen" in page.get_by_role("status").inner_text()
    for number in range(1, 10):
        if number == 4:
            page.reload()
        assert page.locator("#progress").inner_text() == f"{number} of 9"
        reference, system = hear(page, "ra")
        assert reference == "the-speaker"
        page.keyboard.press(ratings[system])
        if number == 2:  # it is played once more by its button, which then has the focus
            page.get_by_role("button", name="Play A").click()
        page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    save(page)

    (saved,) = Path("answers").iterdir()
    assert saved.name.endswith("-2.json") and not any(x in saved.read_text() for x in SYSTEMS)
    with pytest.warns(hmmtts.InputWarning, match="two listeners"):
        result = hmmtts.listen("answers")
    assert {row["system"]: f"{row['mean']:g}" for row in result["systems"]} == ratings
    page.get_by_text("another listener").click()
    page.reload()
    assert page.get_by_role("button", name="Start", exact=True).is_visible()


@pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")
@pytest.mark.parametrize(("test", "keys"), [("preference", "ab"), ("closest", "rabc")])
def test_a_scripted_listener_who_chooses_the_highest_tone(page, test, keys):
    page.goto(make(test, trials=3).absolute().as_uri())
    page.keyboard.press("Enter")
    for _ in range(3):
        heard = [HERTZ[name] for name in hear(page, keys) if name in SYSTEMS]
        page.keyboard.press(str(1 + np.argmax(heard)))
        page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    save(page)

    means = [row["mean"] for row in hmmtts.listen("answers")["systems"]]
    assert means == [0, 0.5 if test == "preference" else 0, 1]


@pytest.mark.parametrize(
    ("test", "systems", "conditions", "group"),
    [("mos", 3, 3, 6), ("mos", 4, 4, 8), ("abx", 2, 1, 2), ("abx", 4, 6, 12), ("closest", 3, 1, 3)],
)
def test_the_order_is_balanced(page, test, systems, conditions, group):
    page.goto(make(test, list(HERTZ)[:systems]).absolute().as_uri())
    orders = page.evaluate("n => range(n).map(k => trialsOf(k + 1))", 8 * group)
    played = [[tuple(trial["systems"]) for trial in order] for order in orders[:group]]

    for order in orders:
        assert len({(t["sentence"], *sorted(t["systems"])) for t in order}) == 3 * conditions
        assert len(order) == 3 * conditions and len({t["sentence"] for t in order[:3]}) == 3
    for place in zip(*played, strict=True):
        for side in zip(*place, strict=True):
            assert Counter(side) == dict.fromkeys(range(systems), group // systems)
    assert len({order[0]["sentence"] for order in orders}) > 1
    if (test, systems) == ("mos", 3):  # each system follows each other equally often
        steps = Counter(step for order in played for step in pairwise(order[:3]))
        assert list(steps.values()) == [2] * 6


def test_what_does_not_match_is_named_and_one_file_may_be_the_reference():
    os.remove("beta-system/first-line.wav")

    with pytest.warns(hmmtts.InputWarning, match="first-line: is not in every folder"):
        made = hmmtts.listen(SYSTEMS, "a.html", test="abx", reference="the-speaker/first-line.wav")

    assert (made["sentences"], made["trials"]) == (["second-line", "third-line"], 6)
    assert Path("a.html").read_text("utf-8").count("data:audio") == 7


@pytest.mark.parametrize(
    ("inputs", "options", "words"),
    [
        (SYSTEMS, {"test": "mushra"}, "give one of mos"),
        (SYSTEMS, {"test": "abx"}, "give it with --reference"),
        (SYSTEMS, {"reference": "the-speaker"}, "plays no reference"),
        (SYSTEMS[:1], {"test": "preference"}, "two folders or more"),
        ([SYSTEMS[0], f"./{SYSTEMS[0]}"], {}, "is given twice"),
        (["nowhere"], {}, "nowhere: is not a folder"),
        (SYSTEMS, {"output": "the-speaker/first-line.wav"}, "end its name in .html"),
        (SYSTEMS, {"report": "out"}, "is for analysing"),
        (SYSTEMS, {"output": None}, "make a test with -o"),
        (SYSTEMS, {"trials": 0}, "--trials cannot be 0"),
        ([*SYSTEMS, "mute"], {}, "first-line.wav: is silent"),
    ],
)
@pytest.mark.filterwarnings("ignore::hmmtts.InputWarning")
def test_refusals(inputs, options, words):
    os.mkdir("mute")
    hmmtts.Audio(np.zeros(8000), 16000).save("mute/first-line.wav")

    with pytest.raises(hmmtts.InputError, match=words):
        hmmtts.listen(inputs, **{"output": "test.html"} | options)

    assert not list(Path().glob("test*"))


def rate_one(page):
    hear(page, "a")
    page.keyboard.press("3")
    page.keyboard.press("Enter")


def test_each_listener_in_one_browser_has_a_sitting_of_their_own(page):
    address = make("mos").absolute().as_uri()
    page.goto(f"{address}?listener=1")
    page.keyboard.press("Enter")
    rate_one(page)
    page.goto(f"{address}?listener=3")
    page.get_by_role("button", name="Start", exact=True).click()
    assert page.locator("#progress").inner_text() == "1 of 9"
    page.goto(f"{address}?listener=1")
    assert page.locator("#progress").inner_text() == "2 of 9"


def test_a_stale_tab_rolls_no_answer_back(page):
    page.goto(make("mos").absolute().as_uri() + "?listener=1")
    page.keyboard.press("Enter")
    # As another tab would have left it, without the event that a frozen tab misses.
    page.evaluate(
        """() => localStorage.setItem(slot(1), JSON.stringify(
            {...session, answers: trials.slice(0, 4).map((x) => ({...x, answer: 5}))}))"""
    )
    rate_one(page)
    assert page.locator("#progress").inner_text() == "5 of 9"
    assert page.evaluate("recall(slot(1)).answers.map((x) => x.answer)") == [5] * 4
