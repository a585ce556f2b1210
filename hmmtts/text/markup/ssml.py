"""Parse SSML into a flat list of spans, breaks, marks and sentence ends."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from xml.parsers import expat

from hmmtts.errors import InputError, warn
from hmmtts.labels.sentence import Division, Mark
from hmmtts.text.aligned import AlignedText
from hmmtts.text.markup import ssml_values
from hmmtts.text.markup.document import MAX_DEPTH, Break, Item, SentenceEnd, Settings, Span

MAX_BREAK_SECONDS = 300.0

_SSML_NAMESPACE = "http://www.w3.org/2001/10/synthesis"
_ATTRIBUTES = {
    "speak": ("version", "onlangfailure"),
    "p": ("onlangfailure",),
    "s": ("onlangfailure",),
    "lang": ("onlangfailure",),
    "token": ("onlangfailure",),
    "w": ("onlangfailure",),
    "break": ("time", "strength"),
    "mark": ("name",),
    "prosody": ("rate", "pitch", "range", "volume"),
    "emphasis": ("level",),
    "say-as": ("interpret-as", "format"),
    "sub": ("alias",),
    "phoneme": ("ph", "alphabet"),
    "voice": ("name",),
    "voice-quality": tuple(name.replace("_", "-") for name in ssml_values.QUALITIES),
}
_REQUIRED = {"say-as": "interpret-as", "sub": "alias", "phoneme": "ph", "mark": "name"}
_READ_AS_ONE = ("say-as", "sub", "phoneme")
_OTHER_ALPHABETS = ("x-sampa", "sapi", "ups", "x-microsoft-sapi", "x-microsoft-ups", "ibm")
_NOT_SPEECH = ("desc", "meta", "metadata")


@dataclass(frozen=True)
class Processor:
    """What the synthesiser can do. A document that asks for more gets the nearest thing."""

    limits: ssml_values.Limits = field(default_factory=dict)
    # The BCP 47 tag of a voice's language, or None if there is no such voice. "" is the caller's.
    language_of: Callable[[str], str | None] = lambda voice: "und"
    # Sees the settings of each `voice-quality`, so that an InputError of its own gets the line.
    check: Callable[[Settings], object] = lambda settings: None


def parse_ssml(text: str, name: str, processor: Processor) -> list[Item]:
    """Parse a document, or a fragment with no `speak` around it."""
    return _Reader(name, processor).read(text)


class _Reader:
    def __init__(self, name: str, processor: Processor) -> None:
        self.name, self.processor = name, processor
        self.items: list[Item] = []
        self.open: list[tuple[str, Span]] = [("", Span())]
        self.languages = [("", "")]  # `xml:lang` and `onlangfailure` of each open element
        self.last = ""  # the last character that is to be spoken
        self.text: list[AlignedText] = []
        self.marks: list[Mark] = []  # met within an element that is read as one thing
        self.silence = 0.0  # the seconds of the breaks in a row so far
        self.gathering = 0  # the depth of the element whose content is read as one thing
        self.prefixes = {""}
        self.warned: set[str] = set()
        self.lines_skipped = 0
        self.source, self.encoded = "", b""
        self.known = (0, 0)  # a place in `encoded`, and the same place in `source`
        self.in_cdata = False
        # With no namespace processing, so that our prefix needs no declaration.
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.characters
        self.parser.StartCdataSectionHandler = lambda: setattr(self, "in_cdata", True)
        self.parser.EndCdataSectionHandler = lambda: setattr(self, "in_cdata", False)
        self.parser.EntityDeclHandler = self.refuse_entity
        self.parser.SkippedEntityHandler = self.refuse_entity

    @property
    def line(self) -> str:
        return f"{self.name}, line {self.parser.CurrentLineNumber + self.lines_skipped}"

    def read(self, text: str) -> list[Item]:
        body = text.lstrip("\ufeff \t\r\n")
        self.lines_skipped = text[: len(text) - len(body)].count("\n")
        self.source, offset = text, len(text) - len(body)
        if not body.startswith(("<?", "<!D", "<speak")):
            body, offset = f"<speak>{body}</speak>", offset - len("<speak>")
        self.encoded, self.known = body.encode(errors="replace"), (0, offset)
        try:
            self.parser.Parse(self.encoded.decode(), True)
        except expat.ExpatError as error:
            raise InputError(
                f"{self.line}: malformed XML ({expat.ErrorString(error.code)}); "
                "close every tag, and write & as &amp; and < as &lt;"
            ) from None
        except InputError as error:
            raise InputError(f"{self.line}: {error}") from None
        return self.items

    def offset(self) -> int:
        """Return the parser's place in the source, in code points; expat counts bytes."""
        (byte, offset), now = self.known, self.parser.CurrentByteIndex
        self.known = now, offset + len(self.encoded[byte:now].decode())
        return self.known[1]

    def characters(self, data: str) -> None:
        """Expat hands over each entity on its own."""
        at = self.offset()
        if self.source[at] == "&" and not self.in_cdata:
            self.text.append(AlignedText.instead_of(data, at, self.source.index(";", at) + 1))
        else:
            self.text.append(AlignedText.at(data, at))

    def refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(f"entities such as {name[:30]!r} are never expanded; write the text out")

    def warn_once(self, message: str) -> None:
        if message not in self.warned:
            self.warned.add(message)
            warn(f"{self.line}: {message}")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) > MAX_DEPTH:
            raise InputError(f"elements are nested over {MAX_DEPTH} deep; flatten them")
        self.prefixes |= {k[6:] for k, v in attributes.items() if v == _SSML_NAMESPACE}
        prefix, _, local = tag.rpartition(":")
        tag = local if prefix in self.prefixes or local == "voice-quality" else tag
        span = self.open[-1][1]
        if not self.gathering:
            self.flush()
        code, on_failure = self.languages[-1]
        self.languages.append(
            (attributes.get("xml:lang", code), attributes.get("onlangfailure", on_failure))
        )
        if self.gathering:
            if tag == "mark" and self.open[self.gathering][0] in _READ_AS_ONE:
                self.marks.append(Mark(self.known_attributes(tag, attributes)["name"]))
            elif self.open[self.gathering][0] not in _NOT_SPEECH:
                self.warn_once(f"<{tag}> has no effect inside <{self.open[self.gathering][0]}>")
            self.open.append(("", span))
            return
        if tag in _ATTRIBUTES:
            span = self.apply(tag, self.known_attributes(tag, attributes), span)
        elif tag not in _NOT_SPEECH:
            self.warn_once(f"<{tag[:40]}> is not supported; any text in it is spoken as usual")
        self.open.append((tag, span))
        if tag in _READ_AS_ONE or tag in _NOT_SPEECH:
            self.gathering = len(self.open) - 1

    def known_attributes(self, tag: str, attributes: dict[str, str]) -> dict[str, str]:
        known = {}
        for name, value in attributes.items():
            if name.replace("_", "-") in _ATTRIBUTES[tag]:
                known[name.replace("_", "-")] = value.strip()
            elif not name.startswith(("xml", "xsi:")):
                self.warn_once(f"{name[:40]!r} of <{tag}> is not supported and has no effect")
        if tag in _REQUIRED and _REQUIRED[tag] not in known:
            raise InputError(f'<{tag}> needs {_REQUIRED[tag]}="..."; add it')
        return known

    def apply(self, tag: str, attributes: dict[str, str], span: Span) -> Span:
        """Return the manner of speaking inside an element."""
        match tag:
            case "p" | "s":
                self.end_sentence(tag)
            case "mark":
                self.items.append(Mark(attributes["name"]))
            case "break":
                self.add_break(ssml_values.break_seconds(attributes))
            case "prosody":
                return replace(span, settings=self.prosody(span.settings, attributes))
            case "voice-quality":
                settings = ssml_values.quality(span.settings, attributes)
                self.processor.check(settings)
                return replace(span, settings=settings)
            case "emphasis":
                level = attributes.get("level", "moderate")
                settings = ssml_values.emphasis(span.settings, level, self.processor.limits)
                return replace(span, emphasis=level, settings=settings)
            case "voice":
                names = attributes.get("name", "").replace(",", " ").split()
                return replace(span, voice=self.voice(names) or span.voice)
            case "sub":
                return replace(span, alias=attributes["alias"])
            case "say-as":
                form = attributes.get("format", "")
                return replace(span, say_as=attributes["interpret-as"], form=form)
            case "phoneme":
                form = attributes.get("alphabet", "")
                if form.lower() in _OTHER_ALPHABETS:
                    self.warn_once(f"the alphabet {form!r} is not supported; the text is spoken")
                    return span
                return replace(span, phonemes=attributes["ph"], form=form)
        return span

    def prosody(self, outer: Settings, attributes: dict[str, str]) -> Settings:
        asked = ssml_values.prosody(outer, attributes)
        settings = ssml_values.within(asked, self.processor.limits)
        for key in (key for key in asked if asked[key] != settings[key]):
            name = key.replace("_", " ")
            self.warn_once(f"the {name} is past its limit, so {settings[key]:g} is used")
        if attributes.get("range", "").lower().endswith("hz"):
            self.warn_once("a range in Hz is only met roughly; give a percentage to be exact")
        return settings

    def voice(self, names: list[str]) -> str | None:
        """Return the first of the names that is a voice."""
        known = next((name for name in names if self.processor.language_of(name)), None)
        if names and known != names[0]:
            instead = f"{known} speaks" if known else "the voice stays as it is"
            self.warn_once(f"there is no voice {names[0][:40]!r}; {instead}")
        return known

    def is_spoken(self, span: Span) -> bool:
        """Report text in a language that its voice lacks, as SSML 1.1 asks in 3.1.13."""
        asked, on_failure = self.languages[-1]
        own = self.processor.language_of(span.voice or "") or "und"
        wanted, given = (code.replace("_", "-").split("-")[0].lower() for code in (asked, own))
        if wanted in ("", "und", given) or given == "und" or not span.content.text.strip():
            return True
        is_ignored = on_failure == "ignoretext"
        outcome = "left out" if is_ignored else f"read as {own}"
        self.warn_once(f"the voice does not speak xml:lang {asked[:20]!r}; that text is {outcome}")
        return not is_ignored

    def add_break(self, seconds: float) -> None:
        self.silence += seconds
        if self.silence > MAX_BREAK_SECONDS:
            raise InputError(f"a break may last {MAX_BREAK_SECONDS:g} seconds at most; shorten it")
        self.items.append(Break(seconds))

    def end_sentence(self, tag: str) -> None:
        self.items.append(SentenceEnd(Division.PARAGRAPH if tag == "p" else Division.SENTENCE))
        self.silence = 0.0

    def end(self, _: str) -> None:
        tag = self.open[-1][0]
        if self.gathering == len(self.open) - 1:
            self.gathering = 0
            if tag in _NOT_SPEECH:
                self.text.clear()
            elif not self.text and tag != "say-as":  # it is spoken even with no text
                self.text.append(AlignedText.instead_of(" ", self.offset(), self.offset()))
        if not self.gathering:
            self.flush()
        if tag in ("p", "s"):
            self.end_sentence(tag)
        self.open.pop()
        self.languages.pop()

    def add_span(self, span: Span) -> None:
        text = span.content.text if span.alias is None else span.alias
        if self.last.isalnum() and text[:1].isalnum():  # no word reaches across a tag
            self.items.append(Span(AlignedText.instead_of(" ", *span.content.place(0, 0))))
        self.items.append(span)
        self.last = text[-1:]
        if text.strip() or span.phonemes:
            self.silence = 0.0

    def flush(self) -> None:
        if self.text:
            span = replace(self.open[-1][1], content=AlignedText.join(self.text), line=self.line)
            if self.is_spoken(span):
                self.add_span(span)
        self.items += self.marks
        self.text, self.marks = [], []
