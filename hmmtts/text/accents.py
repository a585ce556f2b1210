"""Put a pitch accent on a word, or take it off."""

from dataclasses import replace

from hmmtts.labels.sentence import Word


def with_accent(word: Word) -> Word:
    """Accent the word's first stressed syllable, or else its first, unless it has an accent."""
    if any(syllable.accented for syllable in word.syllables):
        return word
    syllables = list(word.syllables)
    i = next((i for i, syllable in enumerate(syllables) if syllable.stressed), 0)
    syllables[i] = replace(syllables[i], stressed=True, accented=True)
    return replace(word, syllables=tuple(syllables))


def without_accent(word: Word) -> Word:
    return replace(word, syllables=tuple(replace(s, accented=False) for s in word.syllables))
