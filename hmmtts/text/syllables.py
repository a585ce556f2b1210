"""Cut a pronunciation into syllables, giving each the longest onset that the language allows."""

from collections.abc import Container
from itertools import pairwise

from hmmtts.labels.sentence import Syllable
from hmmtts.text.tokens import Pronunciation


def syllabify(
    pronunciation: Pronunciation,
    phones: Container[str],
    vowels: Container[str],
    onsets: Container[tuple[str, ...]] | None,
) -> tuple[Syllable, ...]:
    """Return one syllable per vowel, or a single one if there is no vowel.

    Primary and secondary stress both count as stressed, as in Festival; the last primary stress
    is also accented. With no `onsets`, any one consonant may open a syllable.
    """
    names = [phone if phone in phones else phone[:-1] for phone in pronunciation]
    stresses = [phone[len(name) :] for phone, name in zip(pronunciation, names, strict=True)]
    nuclei = [i for i, name in enumerate(names) if name in vowels]
    if not nuclei:
        return (Syllable(tuple(names), None),)

    starts = [0]
    for previous, nucleus in pairwise(nuclei):
        start = previous + 1
        if onsets is None:
            start = max(start, nucleus - 1)
        else:
            while start < nucleus and tuple(names[start:nucleus]) not in onsets:
                start += 1
        starts.append(start)
    primary = max((i for i in nuclei if stresses[i] == "1"), default=None)
    return tuple(
        Syllable(tuple(names[start:end]), names[i], stresses[i] in ("1", "2"), i == primary)
        for start, end, i in zip(starts, [*starts[1:], len(names)], nuclei, strict=True)
    )
