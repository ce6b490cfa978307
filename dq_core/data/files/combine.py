"""Put the values of several files and tables together as one set of prices."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

import pandas as pd

from dq_core.checks import list_names
from dq_core.data import cleaning
from dq_core.data.files import fields, kinds, limits
from dq_core.data.files.assemble import Values
from dq_core.data.files.choices import Choice
from dq_core.data.files.grid import shortened
from dq_core.data.files.selection import naming
from dq_core.data.price_data import PriceData
from dq_core.errors import DataError


@dataclass(frozen=True)
class Part:
    """The values of one table of `file`. `spare_name` is for its asset, should another need it."""

    file: str
    spare_name: str
    values: Values

    def renamed(self, names: dict[str, str], note: str) -> "Part":
        """The same part under new `names`, with a `note` that says so."""
        values = self.values
        units = {names.get(asset, asset): unit for asset, unit in values.currencies.items()}
        frame = values.frame.rename(columns=names)
        changed = replace(values, frame=frame, currencies=units, notes=[*values.notes, note])
        return replace(self, values=changed)


@dataclass
class Reading:
    """What has been read of some `files`. `notes` and `warnings` follow a file's name."""

    files: list[str] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    assets: set[str] = field(default_factory=set)
    notes: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[tuple[str, str]] = field(default_factory=list)

    def add(self, part: Part) -> None:
        self.parts.append(part)
        self.assets.update(part.values.frame.columns)
        limits.check_limit(len(self.assets), limits.MOST_ASSETS, "assets")

    def result(self, new_names: dict[str, str]) -> PriceData:
        """All parts as one table, with the user's `new_names`."""
        parts, source = _named_apart(_renamed(self.parts, new_names)), list_names(self.files, 3)
        notes = _by_file(self.notes + [(p.file, each) for p in parts for each in _notes(p.values)])
        warnings = _by_file(self.warnings + [(p.file, w) for p in parts for w in p.values.warnings])
        frames, forms = zip(*map(_in_common_form, parts), strict=True)
        are_dated = {isinstance(frame.index, pd.DatetimeIndex) for frame in frames}
        if len(set(forms)) > 1 or len(are_dated) > 1:
            raise DataError(
                f"The files hold different kinds of values ({source}). "
                "Load only prices, only returns or only scenarios together."
            )
        form, dated = forms[0], are_dated.pop()
        table = _side_by_side(list(frames), dated, notes)
        units = {asset: unit for part in parts for asset, unit in part.values.currencies.items()}
        if form == "prices" and not dated:
            notes.append("There are no dates, so the rows were taken to run from oldest to newest.")
        if form == "prices":
            prices = _without_empty(cleaning.checked_prices(table, warnings), warnings)
            return PriceData(prices, notes, source, warnings, currencies=units)
        table = _without_empty(table, warnings)
        data = PriceData(pd.DataFrame(), notes, source, warnings, currencies=units)
        if form == "returns" and dated:
            return cleaning.from_returns(data, table)
        losses = -table if form == "returns" else table
        return replace(data, scenarios=losses, in_money=form == "losses")


def _in_common_form(part: Part) -> tuple[pd.DataFrame, str]:
    """The values of `part` as "prices", "returns" or "losses"."""
    frame, kind = part.values.frame, str(part.values.kind)
    if kind in ("returns", "percent"):
        with naming(part.file):
            return cleaning.as_fractions(frame, kind), "returns"
    return (-frame, "losses") if kind == "profits" else (frame, kind)


def _named_apart(parts: list[Part]) -> list[Part]:
    """Where several `parts` head their one column alike, as with Value, each takes its own name."""
    lone = {
        n: str(p.values.frame.columns[0])
        for n, p in enumerate(parts)
        if p.values.frame.shape[1] == 1
    }
    counts, named = Counter(lone.values()), parts.copy()
    for heading in (each for each, count in counts.items() if count > 1):
        sharing = [n for n, name in lone.items() if name == heading]
        spare = {parts[n].spare_name for n in sharing}
        is_asset = any(heading.casefold() in name.casefold() for name in spare) or (
            fields.is_ticker(heading) and heading not in ("VALUE", "RATE", "LEVEL", "INDEX")
        )
        if (
            is_asset
            or len(spare) < len(sharing)
            or _follow([parts[n].values.frame for n in sharing])
        ):
            continue
        for n in sharing:
            note = f"Each column {heading} was named after its file or sheet."
            named[n] = parts[n].renamed({heading: parts[n].spare_name}, note)
    return named


def _renamed(parts: list[Part], new: dict[str, str]) -> list[Part]:
    """`parts` with the user's `new` names."""
    if not new:
        return parts
    named, used, offered = [], set[str](), dict[str, None]()
    for part in parts:
        assets, names = list(part.values.frame.columns), {}
        offered |= dict.fromkeys(assets)
        spellings = [{asset: [n] for n, asset in enumerate(assets)}]
        spellings += [{part.spare_name: [0]}] * (len(assets) == 1)
        for old in new:
            for n in Choice("asset", [old]).pick([part.file], spellings):
                names[assets[n]] = new[old]
                used.add(old)
        listed = list_names(f"{old} to {name}" for old, name in names.items())
        named.append(part.renamed(names, f"Renamed: {listed}.") if names else part)
    Choice("asset", list(new), used, offered).check_used()
    return named


def _notes(values: Values) -> list[str]:
    return [*values.notes, f"The values were read as {kinds.KINDS[str(values.kind)]}."]


def _by_file(remarks: list[tuple[str, str]]) -> list[str]:
    """Each remark once, after the files that it holds for."""
    files: dict[str, dict[str, None]] = {}
    for name, remark in remarks:
        files.setdefault(remark, {})[name] = None
    return [shortened(f"{list_names(names, 3)}: {text}") for text, names in files.items()]


def _follow(frames: list[pd.DataFrame]) -> bool:
    """Whether each of the frames starts after another has ended."""
    if not all(isinstance(frame.index, pd.DatetimeIndex) for frame in frames):
        return False
    spans = sorted((frame.index[0], frame.index[-1]) for frame in frames)
    return all(earlier[1] < later[0] for earlier, later in pairwise(spans))


def _side_by_side(frames: list[pd.DataFrame], dated: bool, notes: list[str]) -> pd.DataFrame:
    """An asset may be in several frames, if their dates follow each other."""
    if not dated and len({len(frame) for frame in frames}) > 1:
        raise DataError(
            "The files have no dates and differ in length. Put the scenarios in one file."
        )
    owners: dict[str, list[pd.DataFrame]] = {}
    for frame in frames:
        for asset in frame.columns:
            owners.setdefault(asset, []).append(frame)
    repeated = [asset for asset, each in owners.items() if len(each) > 1]
    if clashing := [asset for asset in repeated if not _follow(owners[asset])]:
        raise DataError(
            f"{list_names(clashing)} occurs in more than one file, sheet or column, on the same "
            "dates. Load each asset once, or rename one."
        )
    if not repeated:
        return pd.concat(frames, axis=1, sort=True) if len(frames) > 1 else frames[0]
    notes.append(f"Tables that follow each other in time were joined for {list_names(repeated)}.")
    columns = {asset: pd.concat([frame[asset] for frame in each]) for asset, each in owners.items()}
    return pd.concat(columns, axis=1, sort=True).sort_index()


def _without_empty(table: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    empty = table.columns[table.isna().all()]
    if len(empty) == table.shape[1]:
        raise DataError(f"There are no usable values for {list_names(empty)}. Check the file.")
    if len(empty):
        warnings.append(f"There are no values for {list_names(empty)}, so it was left out.")
    return table.drop(columns=empty).dropna(how="all")
