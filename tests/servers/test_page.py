import re

import pytest
import soundfile

import hmmtts
from hmmtts.audio.audio import encode_audio
from hmmtts.controls.table import CONTROLS, PRESETS, Controls
from tests.servers.browser import accessibility_faults, chromium, fits_a_phone

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=120_000)  # the first adaptation compiles its kernels

MARKUP = "<img src=x onerror=alert(1)>"
RECORD_WEBM = """async () => {
  const recorder = new MediaRecorder(await navigator.mediaDevices.getUserMedia({ audio: true }));
  recorder.start();
  setTimeout(() => recorder.stop(), 1000);
  const { data } = await new Promise((resolve) => (recorder.ondataavailable = resolve));
  return [...new Uint8Array(await data.arrayBuffer())];
}"""


@pytest.fixture(scope="module")
def browser(man):
    with chromium(
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        f"--use-file-for-fake-audio-capture={man[0]}%noloop",
    ) as browser:
        yield browser


@pytest.fixture
def page(browser, studio):
    """The open page, which must raise no error and ask nothing of any other address."""
    page = browser.new_page()
    page.set_default_timeout(120_000)
    faults, addresses = [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: addresses.append(request.url.removeprefix("blob:")))
    page.goto(studio.url)
    expect(page.locator("#pulse-caption")).to_contain_text("open quotient")
    yield page
    page.close()
    assert faults == []
    assert all(address.startswith((studio.url, "data:")) for address in addresses)


def download(page, control, folder):
    with page.expect_download() as event:
        control.click()
    event.value.save_as(folder / event.value.suggested_filename)
    return folder / event.value.suggested_filename


def has_played(page, player):
    page.wait_for_function(f"() => document.getElementById('{player}').played.length > 0")
    return page.locator(f"#{player}").evaluate("player => player.duration")


def test_speak_move_a_slider_and_download_by_keyboard(page, tmp_path):
    page.get_by_label("Text to speak").fill("Hello there.")
    page.keyboard.press("Control+Enter")
    assert has_played(page, "player") == pytest.approx(hmmtts.say("Hello there.").seconds, abs=0.01)
    expect(page.locator("#word-rows tr").first).to_contain_text(re.compile("hello.*l ow"))
    pulse = page.locator("#pulse .shaped").first.get_attribute("points")

    page.get_by_role("slider", name="OQ").focus()
    for _ in range(4):
        page.keyboard.press("ArrowRight")

    expect(page.locator("#command")).to_have_text(
        "hmmtts say --oq 1.2 -o speech.wav 'Hello there.'"
    )
    expect(page.locator("#ssml")).to_contain_text('oq="1.2"')
    expect(page.locator("#summary")).to_contain_text("gpf vocoder")
    assert page.locator("#pulse .shaped").first.get_attribute("points") != pulse
    saved = download(page, page.get_by_role("link", name="Download WAV"), tmp_path)
    assert saved.read_bytes() == encode_audio(hmmtts.say("Hello there.", oq=1.2))


def test_every_control_is_offered_and_a_clash_resets_the_older(page):
    for control in CONTROLS.values():
        if control.limits:
            read = "slider => [+slider.min, +slider.max]"
            assert page.locator(f"#control-{control.name}").evaluate(read) == list(control.limits)
        elif control.name != "preset":
            expect(page.locator(f"#control-{control.name}")).to_be_visible()
    assert page.locator("[name=preset] + span").all_inner_texts() == ["none", *PRESETS]
    page.get_by_label("Text to speak").fill("Hi.")

    page.get_by_role("radio", name="elderly-male").check()
    expect(page.get_by_role("slider", name="Breath noise")).to_have_value("1.5")
    page.get_by_role("slider", name="Breath noise").press("Home")
    expect(page.locator("#command")).to_contain_text("--breath-noise 0.001 --preset elderly-male")
    page.get_by_role("slider", name="Tension").press("End")

    expect(page.get_by_role("status")).to_contain_text("gsvt vocoder, so reset: Preset")
    expect(page.locator("#command")).to_have_text("hmmtts say --tension 1 -o speech.wav Hi.")
    page.get_by_role("button", name="Reset Tension").click()
    expect(page.locator("#command")).to_have_text("hmmtts say -o speech.wav Hi.")


def test_adapt_from_the_microphone_and_download_the_voice(page, man, tmp_path):
    page.get_by_role("button", name="Record", exact=True).click()
    stop = page.get_by_role("button", name="Stop and adapt")
    expect(stop).to_be_visible()
    page.wait_for_timeout(1000 * soundfile.info(man[0]).duration + 500)
    stop.click()

    expect(page.get_by_role("status")).to_contain_text("Your voice is ready")
    expect(page.locator("#warp-caption")).to_contain_text(re.compile(r"warp is -0\.0[2-9]"))
    assert has_played(page, "before") > 1 and has_played(page, "after") > 1
    page.get_by_role("button", name="Speak", exact=True).click()
    expect(page.locator("#command")).to_contain_text("--voice me.voice")
    expect(page.locator("#summary")).to_contain_text(re.compile(r"pitch (9\d|10\d|11\d) Hz"))
    for ending in ".voice", ".htsvoice":
        saved = download(page, page.get_by_role("button", name=f"Download {ending}"), tmp_path)
        assert saved.name == f"me{ending}" and hmmtts.say("Hello.", saved).seconds > 0.2

    expect(page.locator("#losses")).to_contain_text("lacks")

    page.get_by_text("Words, phones and pitch").click()
    assert accessibility_faults(page) == {}
    assert fits_a_phone(page)


def test_a_dropped_file_that_is_not_audio_and_markup_stay_text(page, man):
    name = f"{MARKUP}.wav"
    dropped = page.evaluate_handle(
        "name => { const d = new DataTransfer(); d.items.add(new File(['hi'], name)); return d }",
        name,
    )
    page.dispatch_event("#likeness-drop", "drop", {"dataTransfer": dropped})
    expect(page.get_by_role("alert")).to_contain_text(f"Error: {name}: ")

    page.get_by_label("Text to speak").fill(f"See {MARKUP}")
    page.get_by_role("button", name="Speak", exact=True).click()
    expect(page.locator("#command")).to_contain_text(MARKUP)
    expect(page.locator("#ssml")).to_contain_text("&lt;img")

    page.get_by_role("radio", name="A recording").check()
    upload = {"name": name, "mimeType": "audio/wav", "buffer": man[0].read_bytes()}
    page.locator("#recording-file").set_input_files(upload)
    page.get_by_role("slider", name="Pitch", exact=True).press("End")
    expect(page.locator("#command")).to_contain_text(f"transform '{name}' --pitch 12")
    expect(page.locator("#summary")).to_contain_text(re.compile(r"pitch (19|20)\d Hz"))

    page.locator("#voice-file").set_input_files(upload)
    expect(page.get_by_role("alert")).to_contain_text("not a voice file")
    assert page.locator("img").count() == 1  # the logo
    page.emulate_media(color_scheme="dark")
    assert accessibility_faults(page) == {}


def test_the_browsers_own_recording_is_read(page):
    upload = {
        "name": "memo.webm",
        "mimeType": "audio/webm",
        "buffer": bytes(page.evaluate(RECORD_WEBM)),
    }
    page.get_by_role("radio", name="A recording").check()

    page.locator("#recording-file").set_input_files(upload)

    expect(page.locator("#command")).to_contain_text("hmmtts transform memo.webm")
    assert has_played(page, "player") > 0.1


def test_sliders_stop_at_round_rates_and_show_what_a_preset_uses(page, man):
    rate = page.get_by_role("slider", name="Rate")
    for value in "1", "2", "1.5":
        rate.fill(value)
    page.get_by_role("radio", name="A recording").check()
    page.locator("#recording-file").set_input_files(man[0])
    page.get_by_role("radio", name="child", exact=True).check()
    expect(page.locator("#command")).to_contain_text("--rate 1.5 --preset child")
    used = Controls(preset="child").for_speaker(100)
    expect(page.get_by_role("slider", name="Tract", exact=True)).to_have_attribute(
        "aria-valuetext", f"{used.tract:.2g} "
    )
    page.get_by_role("textbox", name="Tract nodes").fill("a")
    page.keyboard.press("Tab")
    expect(page.get_by_role("alert")).to_contain_text("Error: tract nodes cannot be 'a'")


def test_an_adapted_voice_outlives_a_reload_and_a_lost_one_leaves_the_list(page, man, own_voice):
    page.on("dialog", lambda dialog: dialog.accept())
    page.set_viewport_size({"width": 390, "height": 700})
    upload = {"name": "me.voice", "mimeType": "audio/wav", "buffer": own_voice.read_bytes()}
    page.locator("#voice-file").set_input_files(upload)
    expect(page.get_by_role("status")).to_contain_text("The voice is now me.voice")
    page.locator("#likeness-file").set_input_files(man[0])
    with page.expect_request(lambda request: "text=When" in request.url):
        page.get_by_label("What is said in it?").fill(man[1])
        page.keyboard.press("Enter")
    page.get_by_role("radio", name="child", exact=True).check()
    expect(page.get_by_role("status")).to_contain_text(re.compile("Adapting|ready"))
    expect(page.get_by_role("status")).to_contain_text(re.compile(r"chosen as me-\d.voice"))
    button, bar = (page.locator(x).last.bounding_box() for x in ("[data-downloads]", "#messages"))
    assert button["y"] + button["height"] <= bar["y"]

    page.evaluate("""() => {
      const voices = JSON.parse(sessionStorage.getItem("hmmtts-voices"));
      voices[0].id = "voice-lost";
      sessionStorage.setItem("hmmtts-voices", JSON.stringify(voices));
    }""")
    page.reload()
    expect(page.get_by_role("button", name="Download .voice")).to_be_visible()
    expect(page.get_by_role("status")).to_contain_text("no longer has me.voice")
    assert "me.voice" not in page.locator("#voice option").all_inner_texts()
