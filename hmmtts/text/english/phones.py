"""Festival's American phone set, and the classes that the decision trees ask about."""

_CLASSES = {
    "vowel": "aa ae ah ao aw ax ay eh er ey ih iy ow oy uh uw",
    "consonant": "b ch d dh f g hh jh k l m n ng p r s sh t th v w y z zh",
    "front_vowel": "ae eh ey ih iy",
    "central_vowel": "ah ax er",
    "back_vowel": "aa ao ow uh uw",
    "high_vowel": "ih iy uh uw",
    "mid_vowel": "ah ax eh er ey ow",
    "low_vowel": "aa ae ao aw ay",
    "long_vowel": "aa ao aw ay er ey iy ow oy uw",
    "short_vowel": "ae ah ax eh ih uh",
    "reduced_vowel": "ax er ih",
    "lax_high_vowel": "ax ih",
    "diphthong": "aw ay ey ow oy",
    "rounded_vowel": "ao ow oy uh uw",
    "unrounded_vowel": "aa ae ah aw ax ay eh er ey ih iy",
    # A neighbour meets only one end of a diphthong.
    "starts_high_front": "ey ih iy y",
    "starts_front": "ae aw eh ey ih iy y",
    "starts_open": "aa ae ah aw ay",
    "starts_open_back": "aa ah ao ay",
    "starts_rounded": "ao ow oy uh uw w",
    "ends_high_front": "ay ey iy oy y",
    "ends_front": "ae ay eh ey ih iy oy y",
    "ends_rounded": "ao aw ow uh uw w",
    "ends_open": "aa ae ah ao",
    "dark": "ao l ow uh uw w",
    "rhotic": "er r",
    "stop": "b d g k p t",
    "voiced_stop": "b d g",
    "unvoiced_stop": "k p t",
    "labial_stop": "b p",
    "alveolar_stop": "d t",
    "velar_stop": "g k",
    "affricate": "ch jh",
    "starts_closed": "b ch d g jh k p t",
    "starts_closed_unvoiced": "ch k p t",
    "noncontinuant": "b ch d g jh k m n ng p t",
    "fricative": "dh f hh s sh th v z zh",
    "voiced_fricative": "dh v z zh",
    "unvoiced_fricative": "f hh s sh th",
    "weak_fricative": "dh f th v",
    "weak_voiced_fricative": "dh v",
    "weak_unvoiced_fricative": "f th",
    "ends_in_friction": "ch dh f jh s sh th v z zh",
    "sibilant": "ch jh s sh z zh",
    "unvoiced_sibilant": "ch s sh",
    "voiced_sibilant": "jh z zh",
    "alveolar_fricative": "s z",
    "nasal": "m n ng",
    "liquid": "l r",
    "glide": "w y",
    "approximant": "l r w y",
    "sonorant_consonant": "l m n ng r w y",
    "vocalic": "aa ae ah ao aw ax ay eh er ey ih iy ow oy uh uw l r w y",
    "sonorant": "aa ae ah ao aw ax ay eh er ey ih iy ow oy uh uw l m n ng r w y",
    "flap_context": "aa ae ah ao aw ax ay eh er ey ih iy ow oy uh uw r",
    "obstruent": "b ch d dh f g jh k p s sh t th v z zh",
    "voiced_obstruent": "b d dh g jh v z zh",
    "voiced_consonant": "b d dh g jh l m n ng r v w y z zh",
    "unvoiced": "ch f hh k p s sh t th",
    "voiced": "aa ae ah ao aw ax ay eh er ey ih iy ow oy uh uw b d dh g jh l m n ng r v w y z zh",
    "labial": "b f m p v w",
    "bilabial": "b m p",
    "labiodental": "f v",
    "dental": "dh th",
    "alveolar": "d l n s t z",
    "alveolar_closure": "d n t",
    "postalveolar": "ch jh sh zh",
    "palatal": "ch jh sh y zh",
    "coronal": "ch d dh jh l n r s sh t th z zh",
    "anterior_coronal": "d dh l n s t th z",
    "velar": "g k ng",
}

_MEMBERS = {name: frozenset(members.split()) for name, members in _CLASSES.items()}
VOWELS = _MEMBERS["vowel"]
PHONES = {
    phone: tuple(name for name, members in _MEMBERS.items() if phone in members)
    for phone in sorted(VOWELS | _MEMBERS["consonant"])
}

_CLUSTERS = (
    "p-l p-r p-y b-l b-r b-y t-r t-w d-r d-w k-l k-r k-w k-y g-l g-r g-w g-y f-l f-r f-y v-y "
    "th-r th-w sh-r hh-y hh-w m-y n-y l-y s-l s-w s-m s-n s-p s-t s-k s-f "
    "s-p-l s-p-r s-p-y s-t-r s-k-r s-k-w s-k-l s-k-y"
)
ONSETS = frozenset(
    [(phone,) for phone in _MEMBERS["consonant"] - {"ng"}]
    + [tuple(cluster.split("-")) for cluster in _CLUSTERS.split()]
)


def from_arpabet(phones: str) -> tuple[str, ...]:
    """Rewrite CMUdict's "AH0 B AH1 V" in our names, where unstressed AH is the schwa."""
    return tuple(phones.lower().replace("ah0", "ax0").split())
