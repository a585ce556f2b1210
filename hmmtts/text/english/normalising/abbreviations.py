"""Read abbreviations, some of which depend on their neighbours."""

import re
from string import ascii_lowercase, ascii_uppercase

from hmmtts.text.english.rules import (
    COMPASS,
    END,
    STREET,
    Match,
    Rules,
    full_stop,
    is_name,
    spelled,
    starts_sentence,
    table,
    text_after,
    text_before,
    word_after,
    word_before,
    words_before,
)
from hmmtts.text.english.word_classes import word_set

rules = Rules()

_TITLES = table(
    """mr=mister, mrs=missus, ms=miz, messrs=messieurs, dr=doctor, drs=doctors, prof=professor,
    st=saint, mt=mount, ft=fort, gen=general, col=colonel, capt=captain, lt=lieutenant, maj=major,
    sgt=sergeant, cpl=corporal, pvt=private, adm=admiral, cmdr=commander, rev=reverend, fr=father,
    hon=honorable, gov=governor, sen=senator, rep=representative, pres=president, det=detective,
    supt=superintendent, mme=madame, mlle=mademoiselle"""
)
_AFTER_NAME = table(
    """st=street, dr=drive, rd=road, ave=avenue, av=avenue, blvd=boulevard, ln=lane, ct=court,
    pl=place, sq=square, hwy=highway, pkwy=parkway, jr=junior, sr=senior, esq=esquire, co=company,
    corp=corporation, inc=incorporated, ltd=limited, bros=brothers, expy=expressway, cir=circle"""
)
_BEFORE_NUMBER = table(
    """no=number, nos=numbers, p=page, pp=pages, pg=page, vol=volume, vols=volumes, ch=chapter,
    chap=chapter, fig=figure, figs=figures, sec=section, sect=section, para=paragraph, eq=equation,
    art=article, ex=example, ed=edition, op=opus, pt=part, apt=apartment, ste=suite, rm=room,
    ext=extension, tel=telephone, rte=route, hwy=highway, ver=version, ref=reference, c=circa,
    ca=circa, est=established, max=maximum, min=minimum"""
)
# These are no English words, so they need no stop.
_ANYWHERE = table(
    """etc=et cetera, vs=versus, approx=approximately, dept=department, govt=government,
    misc=miscellaneous, blvd=boulevard, bldg=building, asst=assistant, assn=association,
    attn=attention, avg=average, qty=quantity, cf=compare, viz=namely, ltd=limited, jr=junior,
    intl=international, mgr=manager, appt=appointment, lbs=pounds, oz=ounces, hr=hour, hrs=hours,
    tbsp=tablespoon, tsp=teaspoon, km=kilometers, kg=kilograms, mph=miles per hour, ok=okay,
    yrs=years, phd=P H D, pls=please, plz=please, thx=thanks, ppl=people, msg=message, pkg=package,
    mins=minutes, secs=seconds, wks=weeks, tmrw=tomorrow, bday=birthday, ctrl=control, lb=pound"""
)
_WITH_STOP = table(
    """jan=january, feb=february, apr=april, aug=august, sep=september, sept=september, oct=october,
    nov=november, dec=december, mon=monday, tue=tuesday, tues=tuesday, thu=thursday, thur=thursday,
    thurs=thursday, fri=friday, univ=university, assoc=association, incl=including, ave=avenue,
    excl=excluding, esp=especially, prof=professor, inc=incorporated, corp=corporation,
    calif=california, fla=florida, acct=account, amt=amount, natl=national, inst=institute"""
)
_DAYS = table(
    "mon=monday, tue=tuesday, wed=wednesday, thu=thursday, fri=friday, sat=saturday, sun=sunday"
)
_BEFORE_WORD = table("min=minimum, max=maximum, est=estimated")
_STATES = table(
    """ala=alabama, ariz=arizona, ark=arkansas, colo=colorado, conn=connecticut, ga=georgia,
    ill=illinois, ind=indiana, kan=kansas, ky=kentucky, md=maryland, mass=massachusetts,
    mich=michigan, minn=minnesota, neb=nebraska, nev=nevada, okla=oklahoma, ore=oregon,
    penn=pennsylvania, tenn=tennessee, tex=texas, va=virginia, vt=vermont, wash=washington,
    wis=wisconsin, wyo=wyoming"""
)
# A letter after one of these is a label, and the stop behind it ends the sentence.
_LETTERED = word_set(
    "plan vitamin grade type option class group gate row block exhibit appendix section part point "
    "size model level letter hepatitis figure table an"
)
_DOTTED = table("eg=for example, ie=that is")
_SLASHED = table(
    "w/o=without, w/=with, c/o=care of, and/or=and or, n/a=N A, i/o=I O, a/c=A C, b/c=because"
)
# Also words or names, so that only a stop marks them as titles.
_TITLES_NEEDING_STOP = word_set("gen col rev hon gov sen rep pres det maj adm fr ft")

ABBREVIATIONS = frozenset().union(
    _TITLES, _AFTER_NAME, _BEFORE_NUMBER, _ANYWHERE, _WITH_STOP, _DAYS, _STATES, ["al", "v"]
)


def _follows_name(match: Match) -> bool:
    """Say whether a name, such as that of a street, stands before: "on Elm", "5th", "Acme,"."""
    before = word_before(match)
    return (
        is_name(before.rstrip(","))
        or (before[:1].isdigit() and before[-1].isalpha())
        or before == "&"
    )


def _follows_town(match: Match) -> bool:
    before = word_before(match)
    return before.endswith(",") and is_name(before[:-1])


def _title_or_place(match: Match) -> str | None:
    written, has_stop = match[1], bool(match[2])
    short, after = written.lower(), word_after(match)
    if written.isupper() and not has_stop and short not in ("mr", "mrs"):
        is_shouted = (after or word_before(match)).isupper() and short in ("dr", "st")
        if not is_shouted:
            return None
    before, earlier = words_before(match)
    precedes_name = is_name(after.removesuffix("'s")) or (
        len(after) == 1 and after.isupper() and after != "I"
    )
    if short in _AFTER_NAME and after in ("Dr", "Mr", "Mrs", "Ms"):
        precedes_name = False
    if short in _AFTER_NAME and written[0].isupper() and _follows_name(match):
        # In "Visit St. Paul" the capital before is only the sentence's, and in "Ann, Dr. Lee" the
        # name is another's.
        is_weak = before.endswith(",") or not earlier or earlier[-1] in ".!?" or before.isupper()
        if not (short in _TITLES and precedes_name and (is_weak or _is_doctor(short, earlier))):
            return _AFTER_NAME[short] + full_stop(match)
    if short in ("mr", "mrs", "dr") or (short == "ms" and written == "Ms"):
        return _TITLES[short] + ("" if after else full_stop(match))
    if short in _TITLES and precedes_name and written[0].isupper():
        return _TITLES[short] if has_stop or short not in _TITLES_NEEDING_STOP else None
    if short == "st":
        return ("street" if word_before(match) else "saint") + full_stop(match)
    return None


def _is_doctor(short: str, earlier: str) -> bool:
    """Tell "on Monday Dr. Lee" from "12 Lake Dr. Springfield"."""
    return short == "dr" and not earlier[:1].isdigit()


@rules.add(
    rf"(?:Ph\.D|[A-Za-z](?:\.[A-Za-z])+){END}\.?",
    {"e.g. the U.S.": "for example the u s"},
    starts=[*ascii_lowercase, "ph"],
)
def _dotted(match: Match) -> str:
    letters = match[0].replace(".", "")
    return _DOTTED.get(letters.lower()) or spelled(letters) + full_stop(match)


@rules.add(
    rf"(?i:{'|'.join(_SLASHED)}){END}(?!/)",
    {"tea w/o milk": "tea without milk"},
    starts=[short.partition("/")[0] for short in _SLASHED],
)
def _slashed(match: Match) -> str:
    return _SLASHED[match[0].lower()]


@rules.add(
    rf"([A-Za-z]+){END}(?!'[a-z]|&)(\.(?!\.))?",
    {"Dr. Lee of Lake Dr.": "doctor lee of lake drive", "No. 5": "number five"},
    starts=ABBREVIATIONS,
)
def _abbreviation(match: Match) -> str | None:
    written, has_stop = match[1], bool(match[2])
    short, after = written.lower(), word_after(match)
    if short not in ABBREVIATIONS:
        return None
    if short in _BEFORE_NUMBER and _labels_number(match):
        return _BEFORE_NUMBER[short]
    if spoken := _title_or_place(match):
        return spoken
    if has_stop and short == "no" and after == "of":
        return "number"
    if has_stop and short in _BEFORE_WORD and after.islower() and written != "Max":
        return _BEFORE_WORD[short]
    if has_stop and short in _STATES and written.istitle() and _follows_town(match):
        return _STATES[short] + full_stop(match)
    if short in _ANYWHERE and written != "HR":
        ends = short == "etc" and has_stop and after[:1].isupper() and after != "I"
        leads_on = short in ("vs", "cf", "viz", "approx")
        return _ANYWHERE[short] + (" ." if ends else "" if leads_on else full_stop(match))
    if short in _DAYS and written.istitle() and _is_day(match):
        return _DAYS[short] + full_stop(match)
    if short == "al" and word_before(match) == "et":
        return "al" + full_stop(match)
    if written == "v" and is_name(word_before(match)) and is_name(after):
        return "versus"
    is_person = written == "Jan" and word_before(match) not in ("in", "of", "since", "until")
    if short in _WITH_STOP and has_stop and not (is_person and not after.islower()):
        return _WITH_STOP[short] + full_stop(match)
    return None


def _labels_number(match: Match) -> bool:
    """Tell "No. 5" and "Vol. II" from "He said no. 5 of them left" and "vitamin C. 5 grams"."""
    written, after = match[1], word_after(match)
    if written in ("C", "P") or (written == "no" and word_before(match) in ("said", "say", "or")):
        return False
    if written == "No" and not match[2] and not starts_sentence(match):
        return after[:1].isdigit()
    if not match[2] and written not in ("pp", "pg", "Vol", "vol", "Ext", "ext", "Apt", "Fig"):
        return False
    takes_letters = written in ("Vol", "vol", "Ch", "ch", "Pt", "Apt", "Fig")
    return text_after(match).lstrip(" (")[:1].isdigit() or (takes_letters and after.isupper())


def _is_day(match: Match) -> bool:
    """Tell "Sat., 5 May" and "on Wed." from "Sun Tzu" and "the Sun."."""
    if word_before(match).lower() == "the":
        return False
    after = text_after(match)
    if after.lstrip(", ")[:1].isdigit() or after[:1] == "-" or text_before(match)[-1:] == "-":
        return after[:1] != "-" or after[1:4].lower() in _DAYS
    return bool(match[2]) or word_before(match).lower() in ("on", "next", "last", "every")


@rules.add(
    r"(?<=\d )([NS][EW]?|[EW])\.?(?= (?:[A-Z][a-z]|\d+[a-z]))",
    {"12 NW Elm St": "twelve north west elm street"},
    starts=["N", "S", "E", "W", "NE", "NW", "SE", "SW"],
)
def _side_of_town(match: Match) -> str | None:
    is_address = re.match(STREET, text_after(match))
    return " ".join(COMPASS[letter] for letter in match[1]) if is_address else None


@rules.add(r"([A-Z])\.'[sS]\b", {"I. B. M.'s plan": "i b m's plan"}, starts=ascii_uppercase)
def _initial_that_owns(match: Match) -> str:
    return match[1] + "'s"


@rules.add(r"([A-Z])\.(?=\s)", {"J. R. Hill": "j r hill"}, starts=ascii_uppercase)
def _initial(match: Match) -> str | None:
    """Read the "F." of "John F. Kennedy", whose stop ends nothing."""
    after, before = word_after(match), word_before(match)
    if match[1] in COMPASS and before.isdigit() and after[:1].isalnum():
        return COMPASS[match[1]]
    if before.lower() in _LETTERED and after[:1].isupper():
        return None
    is_initial_next = text_after(match).lstrip()[1:2] == "."
    if match[1] == "I" and not (is_initial_next or is_name(before) or starts_sentence(match)):
        return None
    return match[1] if is_name(after) or is_initial_next or after.islower() else None
