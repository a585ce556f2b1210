"""Voice banking in a real browser, with real speech through its microphone."""

import socket
from contextlib import ExitStack

import numpy as np
import pytest
import soundfile

import hmmtts
from hmmtts.corpus.load import load_corpus
from tests.servers.browser import accessibility_faults, chromium, fits_a_phone
from tests.servers.conftest import server_process

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=120_000)


def press(control, key):
    """Playwright's own `press` and `focus` do not wait, and a hidden control takes no focus."""
    expect(control).to_be_visible()
    control.press(key)


def test_from_consent_to_talking_by_keyboard_across_a_restart(shared, tmp_path):
    takes = load_corpus(shared / "corpora/bdl-100").utterances
    microphone, folder = tmp_path / "microphone.wav", tmp_path / "work"
    folder.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as free:
        command = "studio", "--bank", "bob", "--port", str(free.getsockname()[1])

    def speak(take, button="#take", before_stopping=lambda: None):
        samples = np.pad(take.read().samples, (6000, 0))
        soundfile.write(microphone, samples, 16000)
        page.keyboard.press("Space")
        expect(page.locator(button)).to_have_text("Stop")
        before_stopping()
        page.wait_for_timeout(len(samples) / 16 + 300)
        page.keyboard.press("Space")

    def type_into(label, text):
        press(page.get_by_label(label), "End")
        page.keyboard.type(f"{text}\n")

    def own_sentence(take):
        if not page.locator("#own-text").is_visible():
            press(page.get_by_text("Add a sentence of your own"), "Enter")
        type_into("Names and words", take.text)
        expect(page.locator("#prompt")).to_have_text(take.text)
        expect(page.locator("#take")).to_be_focused()

    def is_sound():
        page.wait_for_function("() => document.getElementById('player').played.length > 0")
        return accessibility_faults(page) == {} and fits_a_phone(page)

    fake = "--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"
    with (
        chromium(*fake, f"--use-file-for-fake-audio-capture={microphone}%noloop") as browser,
        ExitStack() as server,
    ):
        url, page, seen = (
            server.enter_context(server_process(folder, *command)),
            browser.new_page(),
            [],
        )
        page.on("request", lambda request: seen.append(request.url.removeprefix("blob:")))
        page.on("pageerror", lambda error: seen.append(str(error)))
        page.goto(url)
        press(page.get_by_role("link", name="Bank your voice"), "Enter")
        press(page.get_by_label("This is my own voice"), "Space")
        assert accessibility_faults(page) == {}
        type_into("The speaker", "Bob")

        expect(page.locator("#prompt")).to_have_text(hmmtts.prompts(count=1)[0])
        speak(takes[4])
        expect(page.locator("#verdict")).to_contain_text("not sound like the sentence shown")
        page.keyboard.press("s")
        expect(page.locator("#prompt")).not_to_have_text(hmmtts.prompts(count=1)[0])
        own_sentence(takes[2])
        speak(takes[2])
        expect(page.locator("#verdict")).to_have_text("Saved. That sounded good.")
        page.keyboard.press("h")
        assert is_sound()

        own_sentence(takes[1])
        speak(takes[1], before_stopping=server.close)
        expect(page.get_by_role("status")).to_contain_text("not saved yet")
        server.enter_context(server_process(folder, *command))
        expect(page.locator("#verdict")).to_have_text("Saved. That sounded good.")
        page.reload()
        expect(page.locator("#amount")).to_contain_text("3 sentences")

        press(page.get_by_role("link", name="3 Build"), "Enter")
        press(page.get_by_label("No. The file"), "Space")
        press(page.get_by_role("button", name="Build my voice"), "Enter")
        expect(page.locator("#built")).to_be_visible()
        expect(page.locator("#built")).to_contain_text("none of your recordings")
        assert is_sound()
        with page.expect_download() as event:
            press(page.get_by_role("button", name="Export"), "Enter")
        assert 100 < hmmtts.load(event.value.path()).median_pitch < 140

        press(page.get_by_role("link", name="4 Talk"), "Enter")
        type_into("Type, then", "Good morning.")
        seconds = hmmtts.say("Good morning.", folder / "bob/my.voice").seconds
        player = "document.getElementById('player')"
        page.wait_for_function(f"() => Math.abs({player}.duration - {seconds}) < 0.001")
        press(page.get_by_role("button", name="Save as a phrase"), "Enter")
        press(page.get_by_text("Record a personal message"), "Enter")
        page.get_by_label("The words of the message").fill(takes[4].text)
        page.locator("#message-take").focus()
        speak(takes[4], "#message-take")
        expect(page.locator("#phrases li")).to_have_count(2)
        page.emulate_media(color_scheme="dark")
        assert is_sound()

    assert all(address.startswith((url, "data:")) for address in seen)
    assert [path.name for path in folder.iterdir()] == ["bob"]  # and so no temporary file
    stored = load_corpus(folder / "bob").utterances
    assert [x.text for x in stored[2:]] == [takes[2].text, takes[1].text]
    assert hmmtts.mcd(stored[2].audio, takes[2].audio) < 2.5


def test_a_bank_is_not_served_to_the_network(monkeypatch):
    from hmmtts.servers.studio import server

    listen = server.listen
    monkeypatch.setattr(server, "listen", lambda port, _: listen(port, "127.0.0.1"))
    monkeypatch.setattr(server, "is_loopback", lambda _: False)
    with pytest.raises(hmmtts.InputError, match="let the network hear"):
        server.serve(0, "0.0.0.0", (), (), "bob")
