from pathlib import Path

import pytest

import hmmtts


def test_pronunciations_give_stress_and_places_and_can_be_corrected_as_a_lexicon(cli):
    text = "Élan: $2 instrumental"
    found = cli.json("label", "--pronunciations", text)["pronunciations"]
    assert found == hmmtts.label(text, pronunciations=True)
    assert found[1:] == [
        {"word": "two", "offset": 6, "length": 2, "phones": "t uw1"},
        {"word": "dollars", "offset": 6, "length": 2, "phones": "d aa1 l er0 z"},
        {
            "word": "instrumental",
            "offset": 9,
            "length": 12,
            "phones": "ih2 n s t r ax0 m eh1 n t ax0 l",
        },
    ]
    Path("mine.txt").write_text(
        cli.ok("label", "--pronunciations", text).out.replace("uw1", "ow1"), "utf-8"
    )
    assert hmmtts.label("two", pronunciations=True, lexicon="mine.txt")[0]["phones"] == "t ow1"


def test_markup_follows_the_extension_unless_it_is_given(cli):
    Path("page.HTML").write_text("<title>Tab</title>Text, too")
    words = ("label", "--words", "--text-file", "page.HTML")
    assert cli.ok(*words).out.split() == ["text", "too"]
    assert cli.ok(*words, "--punctuation", "all").out.split() == ["text", "comma", "too"]
    assert "tab" in cli.ok(*words, "--markup", "text").out


@pytest.mark.parametrize("arguments", [{"markup": "rtf"}, {"punctuation": "lots"}])
def test_an_unknown_choice_is_refused(arguments):
    with pytest.raises(hmmtts.InputError, match="give one of"):
        hmmtts.label("Hello.", **arguments)


def test_guessed_words_have_their_stress_and_the_commonest_comes_first():
    found = hmmtts.label("Snorp, flimp, flimp.", guessed=True)
    assert list(found.items()) == [("flimp", "f l ih1 m p"), ("snorp", "s n ao1 r p")]


@pytest.mark.parametrize("name", ["long.txt", "long.md", "long.html"])
def test_a_word_past_the_limit_is_refused_by_its_line_before_any_speech(cli, name):
    Path(name).write_text("One.\n\nTwo.\n" + "ab" * 600)
    assert f"{name}, line 4: " in cli.refuses("label", "--text-file", name)
    with pytest.raises(hmmtts.InputError, match="line 4"):
        hmmtts.stream(Path(name))
