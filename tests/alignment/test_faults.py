import numpy as np
import pytest

from hmmtts.alignment.faults import alignment_fault, truncation_gains
from hmmtts.dsp.features import AcousticFeatures
from hmmtts.voice.model import Stream

PAUSES = np.isin(np.arange(43), [0, 21, 42])


def fault(changed=None, pace=1.0, heard=slice(0), level=0.0, pitch=5.0):
    """Phones of 20 frames lie between pauses of 200. `heard` are frames with some other sound."""
    usual = np.where(PAUSES, 200, 20)
    lengths = np.where(PAUSES, 200, round(20 * pace))
    for phones, frames in (changed or {}).items():
        lengths[np.array(phones)] = frames
    levels, lf0 = (np.where(PAUSES, *x).repeat(lengths) for x in ((-6.0, 0), (np.nan, 5)))
    levels[heard], lf0[heard] = level, pitch
    features = AcousticFeatures(levels[:, None], lf0)
    return alignment_fault(features, lengths.cumsum(), usual, PAUSES, 0.005, start=60)


@pytest.mark.parametrize("pace", [0.5, 1, 2.5])
def test_an_even_reading_at_any_usual_pace_raises_no_doubt(pace):
    assert fault(pace=pace) is None


def test_loud_voiced_speech_in_a_pause_is_missing_from_the_transcript():
    assert fault(heard=slice(660, 730)) == "the transcript lacks what is said at 1:03.3"
    assert fault(heard=slice(660, 710)) is None
    assert fault(heard=slice(660, 730), level=-2) is None
    assert fault(heard=slice(660, 730), pitch=np.nan) is None


def test_stretched_phones_are_doubted_unless_the_reader_is_slow():
    assert "at 1:01.4 is too long" in fault({5: 135})
    assert "at 1:01.4 is too long" in fault({(5, 6, 7, 8): 75})
    assert fault({5: 125}) is fault({(5, 6, 7, 8): 65}) is fault({5: 135}, pace=1.5) is None


def test_squeezed_phones_are_doubted_unless_the_reader_is_quick():
    phones = tuple(range(5, 13))
    assert "at 1:01.4 are too short" in fault({phones: 8})
    assert fault({phones: 10}) is None
    assert fault({phones: [8, 9] * 4}) and not fault({phones: [8, 9] * 4}, pace=0.9)


@pytest.mark.parametrize(("said", "lacking"), [([1, 2, 3], None), ([2, 3], 0), ([1, 2], 1)])
def test_leaving_out_phones_gains_only_at_the_end_where_they_were_not_said(said, lacking):
    means = 4 * np.eye(8)
    stream, leaves = Stream(None, means, np.ones((8, 8)), ((1.0,),)), np.arange(8).reshape(4, 2)
    spectrum = means[leaves[[0, *said, 0]].ravel().repeat(3)]
    gains = truncation_gains(stream, spectrum, leaves[[0, 1, 2, 3, 0]], np.arange(5) % 4 == 0)
    # Two states must each take a frame that lies 4 deviations off in two coefficients.
    assert gains == pytest.approx([32 * (lacking == end) for end in (0, 1)], abs=1e-3)
