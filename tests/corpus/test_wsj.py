import pytest

from hmmtts.corpus.layouts.wsj import spoken_words
from hmmtts.corpus.load import load_corpus
from tests.corpus.builders import CLIPS, append, noise, write, wsj0


@pytest.mark.parametrize(
    ("dot", "words"),
    [
        ("[loud-breath] a [<door_slam] b [tap>] [ring/] c [/ring] [<tap>] [uh]", "a b c"),
        ("<and> <*in*> *amortize* <the cat>", "and in amortize the cat"),
        ("revo(lutionary)- -(per)iod <th(e)-> re- well-known", "revo iod th re well-known"),
        ("~ cut . off ~", "cut off"),
        ("m:oney !now", "money now"),
        (r"isn\'t Mr\. I\. B\. M\. it`s \'em \'EM", "isn't Mr. I. B. M. it's 'em 'EM"),
        (r"a \,COMMA b \.PERIOD \%PERCENT \-HYPHEN", "a comma b period percent hyphen"),
        (r"\"DOUBLE\-QUOTE \-\-DASH \'SINGLE-QUOTE", "double quote dash single quote"),
        (r"\(LEFT\-PAREN x \)RIGHT\-PAREN", "left paren x right paren"),
        (r"\~NEW\-GRAPH \!EXCLAMATION\-POINT \:COLON", "new graph exclamation point colon"),
        (r"<\,COMMA> *\.PERIOD* \,COM(MA)-", "comma period com"),
        (r"Yahoo\! AT\&T", "Yahoo! AT&T"),
        (r"a \,comma b \.period \"Double\-Quote \'em", "a comma b period double quote 'em"),
        (r"\'single\-quote revo(lutionary)-", "single quote revo"),
        (r"i\. b\. m\.\'s I\. B\. M\.\'S", "I. B. M.'s I. B. M.'s"),
    ],
)
def test_marks(dot, words):
    assert spoken_words(dot) == words


def test_the_sample_transcripts_and_index(tmp_path, shared):
    for name in ("4k2c0300.dot", "tr_s_wv1.ndx"):
        write(tmp_path / name, (shared / "samples/wsj" / name).read_bytes())
    for id in ("4k2c0308", "4k2c030a"):
        write(tmp_path / f"4k2/{id}.wv1", noise(5))
    manifest = load_corpus(tmp_path)
    first, second = (utterance.text for utterance in manifest.utterances)
    assert (first[:21], first[-8:]) == ("Of course there isn't", "hot hand")
    assert second.startswith("And new") and " I. B. M. introduced " in second
    assert [item.id for item in manifest.skipped] == ["01ic0201", "01ic0202", "01ic0203"]


def test_a_disowned_transcript_is_skipped(tmp_path):
    wsj0(tmp_path, CLIPS)
    folder = tmp_path / "11-1.1/wsj0/si_et_05/4k2"
    write(folder / "4k2c0300.dot", "Yes [bad_recording] (4k2c0301)")
    [skipped] = load_corpus(tmp_path).skipped
    assert (skipped.id, "[bad_recording]" in skipped.reason) == ("4k2c0301", True)


def test_indexes_choose_si84_and_si284(tmp_path):
    wsj0(tmp_path, CLIPS)
    for folder, id in [
        ("11-2.1/wsj0/si_tr_s/01i", "01io0301"),
        ("13-1.1/wsj1/si_tr_s/460", "460c0201"),
    ]:
        write(tmp_path / folder / f"{id}.wv1", noise())
        write(tmp_path / folder / f"{id[:6]}00.dot", f"Yes ({id})")
    index = tmp_path / "13-34.1/wsj1/doc/indices/si_tr_s.ndx"
    append(index, "13_32_1:wsj1/si_tr_s/460/460c0201")

    def ids(path, part=None):
        return [utterance.id for utterance in load_corpus(path, part=part).utterances]

    assert ids(tmp_path, "si-84") == ["01ic0201", "01ic020a"]
    assert ids(tmp_path, "train") == ids(tmp_path, "SI-284") == ["01ic0201", "01ic020a", "460c0201"]
    assert ids(index) == ["460c0201"]


def test_a_list_chooses_its_microphone_and_leaves_out_the_withdrawn_speaker(tmp_path):
    wsj0(tmp_path, CLIPS)
    near = tmp_path / "11-13.1/wsj0/doc/indices/train/tr_s_wv1.ndx"
    write(far := near.with_name("other.ndx"), near.read_text().replace(".wv1", ".WV2"))
    for index, suffix in (near, ".wv1"), (far, ".wv2"):
        manifest = load_corpus(index)
        assert {utterance.audio.suffix for utterance in manifest.utterances} == {suffix}
        assert not manifest.skipped
