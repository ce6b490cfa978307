"""Which asset a name stands for. Holdings, weights, limits, benchmarks and links all ask here."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

Name = TypeVar("Name", bound=Hashable)
Asset = TypeVar("Asset", bound=Hashable)

# Words that downloads put in their file names, some of which are tickers too.
_FILLERS = "ALL CSV DATA DAY EOD ETF EUR GBP HIST MAX NEW PRICE STOCK UK US USD"


def match_names(
    names: Iterable[Name], assets: Iterable[Asset], guess: bool = True
) -> dict[Name, Asset]:
    """The one of `assets` that each of `names` stands for. A name with none, or two, is left out.

    A name matches itself, then its other spellings, and last, as a `guess`, the one longer name
    that holds it. Do not guess where a name may well be another asset's: BP is not BP.L to Yahoo.

    >>> match_names(["brk b", "BFB", "IBM", "KO"], ["BRK-B", "BF.B", "daily_IBM", "KOF"])
    {'brk b': 'BRK-B', 'BFB': 'BF.B', 'IBM': 'daily_IBM'}
    """
    wanted = list(names)
    known: dict[Hashable, Asset] = {asset: asset for asset in assets}
    fits = {name: [known[name]] for name in wanted if name in known}
    for spell in (loose_name, _as_symbol, _with_class_joined):
        if missing := [name for name in wanted if name not in fits]:
            spelled = _by_key((spell(asset), asset) for asset in known.values())
            fits |= {name: spelled[spell(name)] for name in missing if spell(name) in spelled}
    if guess and (missing := [name for name in wanted if name not in fits]):
        taken = {asset for each in fits.values() for asset in each}
        free = [asset for asset in known.values() if asset not in taken]
        inside = _by_key((part, asset) for asset in free for part in _tickers_in(str(asset)))
        guesses = {name: inside.get(loose_name(name), []) for name in missing}
        claims = Counter(each[0] for each in guesses.values() if len(each) == 1)
        fits |= {name: each for name, each in guesses.items() if each and claims[each[0]] == 1}
    return {name: fits[name][0] for name in wanted if len(fits.get(name, ())) == 1}


def match_notes(found: Mapping[Name, Asset]) -> list[str]:
    """A note on those matches that are more than a change of case or punctuation, if any are."""
    guessed = [f"{a} for {name}" for name, a in found.items() if _as_symbol(name) != _as_symbol(a)]
    rest = f" and {len(guessed) - 8:,} more" if len(guessed) > 8 else ""
    return [f"Matched by name: {', '.join(guessed[:8])}{rest}."] if guessed else []


def loose_name(name: Hashable) -> str:
    """What is left of a name once case and the spelling of share classes are ignored."""
    return str(name).strip().upper().replace(".", "-").replace("/", "-")


def as_ticker(name: str) -> str:
    """`name` without a broker's space before the share class, or a terminal's US Equity."""
    return re.sub(r"(?i) ([ABC])$", r"-\1", re.sub(r"(?i) US( EQUITY)?$", "", str(name).strip()))


def _as_symbol(name: Hashable) -> str:
    return loose_name(as_ticker(str(name)))


def _with_class_joined(name: Hashable) -> str:
    """BRKB, as iShares and Fidelity write it. One letter is too few: CB is no class of C."""
    return re.sub(r"(?<=[A-Z]{2})-([ABC])$", r"\1", _as_symbol(name))


def _by_key(pairs: Iterable[tuple[str, Asset]]) -> dict[str, list[Asset]]:
    found: dict[str, list[Asset]] = {}
    for key, asset in pairs:
        found.setdefault(key, []).append(asset)
    return found


def _tickers_in(asset: str) -> set[str]:
    """The parts of a name like daily_IBM, ibm.us, "IBM US Equity" or NYSE:IBM that may be one."""
    words = asset.split()
    parts = [part for word in words if re.search("[_:]", word) for part in re.split("[_:]", word)]
    parts += re.findall(r"\(([A-Z][A-Z.-]*)\)", asset)
    if len(words) > 1 and words[0].isupper():
        parts.append(words[0])
    if len(words) == 1:
        parts.append(asset)
    parts = [part.strip(",") for part in parts]
    # What follows a dot is an exchange, unless it is a share class.
    parts += [re.sub(r"\.(?![ABCabc]$)[A-Za-z]{1,3}$", "", part) for part in parts]
    parts += [
        piece
        for part in parts
        if re.search("-[A-Za-z][a-z]{2}|[a-z]{3}-", part)
        for piece in part.split("-")
    ]
    first = re.split("[^A-Za-z0-9]", asset)[0]
    return {
        loose_name(part)
        for part in parts
        if part.upper() not in _FILLERS.split()
        and (len(part) > 1 or part.isupper() or part == first)
    }
