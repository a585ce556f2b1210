"""Where a speaker pauses, and how long a sentence may grow."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from hmmtts.labels.sentence import Word
from hmmtts.text.tokens import SENTENCE_ENDS, Token

# How well a pause fits between two words: about 0 for anywhere, 3 for the start of a clause.
BreakScore = Callable[[str, str], float]

MAX_SENTENCE_WORDS = 60
# Syllables that are read in one breath if a clause offers a break, and at the very most.
_LONG_PHRASE = 20
_LONGEST_PHRASE = 28
_SHORTEST_PHRASE = 5
_CLAUSE_SCORE = 2.0


def predict_pauses(
    words: Sequence[Word], best_break: Callable[[Sequence[Word]], int]
) -> list[bool]:
    """Say for each word whether a pause follows: at punctuation, and within long stretches."""
    pauses = [bool(word.punctuation) for word in words]
    pauses[-1] = True
    ends = [i + 1 for i, pause in enumerate(pauses) if pause]
    stretches = list(zip([0, *ends], ends, strict=False))
    while stretches:
        start, end = stretches.pop()
        if cut := best_break(words[start:end]):
            pauses[start + cut - 1] = True
            stretches += [(start, start + cut), (start + cut, end)]
    return pauses


def scored_break(words: Sequence[Word], score: BreakScore) -> int:
    """Return the number of words before the break, or 0 if the stretch needs none."""
    total = sum(len(word.syllables) for word in words)
    if total <= _LONG_PHRASE:
        return 0
    best, best_fit, before = 0, float("-inf"), 0
    for cut in range(1, len(words)):
        before += len(words[cut - 1].syllables)
        if min(before, total - before) < _SHORTEST_PHRASE:
            continue
        fit = score(words[cut - 1].text, words[cut].text)
        if total <= _LONGEST_PHRASE and fit < _CLAUSE_SCORE:
            continue
        fit -= 4 * abs(before / total - 0.5)  # halves of like length read best
        if fit > best_fit:
            best, best_fit = cut, fit
    return best


def group_sentences(tokens: Iterable[Token], score: BreakScore) -> Iterator[list[Token]]:
    """Gather tokens up to each full stop; cut an endless sentence where it does least harm."""
    sentence: list[Token] = []
    for token in tokens:
        sentence.append(token)
        if len(sentence) > MAX_SENTENCE_WORDS:
            cut = max(
                range(MAX_SENTENCE_WORDS // 3, MAX_SENTENCE_WORDS - 3),
                key=lambda i: (
                    bool(sentence[i - 1].punctuation),
                    score(sentence[i - 1].text, sentence[i].text),
                ),
            )
            sentence[cut - 1].punctuation = sentence[cut - 1].punctuation or ","
            yield sentence[:cut]
            del sentence[:cut]
        if token.punctuation in SENTENCE_ENDS and not token.runs_on:
            yield sentence
            sentence = []
    if sentence:
        yield sentence
