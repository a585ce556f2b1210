"""The closed classes of English words."""


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# The classes of the labels' D, E and F fields. They are Festival's, so that its voices and ours
# work with either front end; that is why pronouns count as content words.
_LABEL_CLASSES = {
    "in": "about after against among as at because before between by down for from if in into of "
    "on over per that through under until up while with without",
    "to": "to",
    "det": "a all an another any both each every many neither no some the these this those",
    "md": "can could may might must ought should will would",
    "cc": "and but nor or plus yet",
    "wp": "how what when where who",
    "pps": "her his its mine our their",
    "aux": "am are be had has have is was were",
}
LABEL_CLASS = {word: name for name, words in _LABEL_CLASSES.items() for word in words.split()}

SUBJECTS = word_set("i you he she it we they")
OBJECTS = word_set("me you him her it us them")
POSSESSIVES = word_set("my your his her its our their whose thy")
DETERMINERS = POSSESSIVES | word_set("a an the this these those each every any some no another")
MODALS = word_set(
    "can could may might must shall should will would cannot can't couldn't mustn't shan't "
    "shouldn't won't wouldn't do does did don't doesn't didn't"
)
FORMS_OF_BE = word_set(
    "am is are was were be been being isn't aren't wasn't weren't ain't i'm you're we're they're "
    "he's she's it's that's"
)
FORMS_OF_HAVE = word_set("have has had having haven't hasn't hadn't i've you've we've they've")
PREPOSITIONS = word_set(
    "about above across after against along among around at before behind below beneath beside "
    "between beyond by during for from in inside into near of on onto outside over since through "
    "throughout to toward towards under until upon with within without"
)
SUBORDINATORS = word_set(
    "although because if since though unless until whereas whether which while whilst who whom "
    "whose where when whenever wherever"
)
QUESTION_WORDS = word_set("how what when where which who whom whose why")
SPEECH_VERBS = word_set(
    "said says asked asks cried replied answered exclaimed shouted whispered muttered murmured "
    "called yelled screamed demanded inquired enquired added continued repeated remarked observed "
    "snapped gasped sighed groaned growled roared thought wondered began interrupted insisted "
    "protested retorted urged begged pleaded warned laughed sobbed hissed stammered ejaculated "
    "echoed suggested agreed admitted explained declared announced responded returned told"
)

# Words that carry no pitch accent in a neutral reading.
UNACCENTED = (
    SUBJECTS
    | OBJECTS
    | POSSESSIVES
    | word_set(
        "a an the some and but or nor as than that if because while until till so to of for in on "
        "at by from with into onto upon per about among through against between toward towards "
        "am is are was were be been being have has had do does did can could may might must shall "
        "should will would there who whom which when where what thee thou ye 'em "
        "i'm i've i'll i'd you're you've you'll you'd he's he'll he'd she's she'll she'd it's "
        "it'll we're we've we'll we'd they're they've they'll they'd there's who's"
    )
)
