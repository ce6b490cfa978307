"""The Data page's look at a raw file, where the user chooses tables, columns and names."""

from functools import partial

import pandas as pd
import streamlit as st

import dq_core as dq
from dq_app.dashboard import settings, show, sources
from dq_app.dashboard.mirrors import mirror
from dq_app.dashboard.url_state import Setting
from dq_core.data.files.choices import join_entries, new_names, split_entries
from dq_core.data.files.preview import Preview, preview_file

TABLE, COLUMNS, RENAME = (settings.TEXT_READING[o] for o in ("table", "use_columns", "rename"))
DATES, ASSETS = (settings.TEXT_READING[o] for o in ("date_column", "asset_column"))
_CHOICES = TABLE, COLUMNS, RENAME, DATES, ASSETS

# A look means reading the file once more, so a large one waits until it is asked for.
_OPEN_BELOW_BYTES = 5_000_000
_TAKEN, _LEFT = "background-color: rgba(43, 143, 214, 0.2)", "color: #808893"


def draw() -> None:
    """Nothing, unless the source is files and there are some."""
    files = {file.name: file for file in sources.uploads()}
    if settings.SOURCE.get() != "files" or not files:
        return
    section = st.expander(
        "**The raw table, and what was taken from it**",
        expanded=max(len(file.content) for file in files.values()) < _OPEN_BELOW_BYTES,
        key="raw table",
        on_change="rerun",
    )
    if not section.open:
        return
    with section:
        controls = st.container(horizontal=True, vertical_alignment="bottom")
        name = controls.selectbox("File", list(files)) if len(files) > 1 else next(iter(files))
        try:
            found = _look(files[name], st.session_state.get(f"shown: {name}"))
        except dq.DQError:
            st.caption("No table could be read from this file, so there is nothing to choose from.")
        else:
            with controls:
                _draw_choices(found, name, f"{name}: " * (len(files) > 1))
            _draw_raw(found)
            _draw_renaming(found, f"{name}: " * (len(files) > 1))
        if any(each.is_set for each in _CHOICES):
            st.button("Undo my choices", on_click=_undo, icon=":material/undo:")


def _look(file: dq.NamedBytes, shown: str | None) -> Preview:
    options = {
        option: text for option, text in settings.read_options().items() if option != "rename"
    }
    key = file.name, shown, tuple(options.items())
    return sources.remembered("previews", 8, key, lambda: preview_file(file, options, shown))


def _draw_choices(found: Preview, name: str, scope: str) -> None:
    if len(found.tables) > 1:
        _draw_tables(found, name, scope)
    if found.shown not in found.chosen:
        return
    own = scope + f"{found.shown}: " * (len(found.tables) > 1)
    mirror(
        st.multiselect,
        "Columns to read",
        f"columns: {name} {found.shown}",
        found.taken,
        partial(_choose_columns, scope, own),
        options=found.columns,
        help="Choose one column of an asset's own file, or a column per asset.",
    )
    taken = {role: found.headings[c] for c, role in found.roles.items()}
    labels = [(DATES, "Dates in", taken.get("dates", ""), scope)]
    if "asset" in taken or not found.taken:
        labels.append((ASSETS, "Assets named in", taken.get("asset", ""), own))
    for setting, label, heading, within in labels:
        mirror(
            st.selectbox,
            label,
            f"{setting.key}: {name} {found.shown}",
            heading,
            partial(_choose_label, setting, within),
            options=["", *found.headings.values()],
            format_func=lambda option: option or "No column",
            width=170,
        )


def _draw_tables(found: Preview, name: str, scope: str) -> None:
    keep = partial(st.session_state.__setitem__, f"shown: {name}")
    options = list(found.tables)
    mirror(st.selectbox, "Sheet or table", f"look: {name}", found.shown, keep, options=options)
    others = [label for label in found.chosen if label != found.shown]
    offers = {"Leave it out": others} if others else {}
    if found.shown not in found.chosen:
        offers = {"Read this one instead" if others else "Read this one": [found.shown]}
        offers |= {"Read it as well": [*others, found.shown]} if others else {}
    for label, tables in offers.items():
        st.button(label, on_click=_choose_tables, args=[scope, tables])


def _draw_raw(found: Preview) -> None:
    raw, is_read = found.raw, found.shown in found.chosen
    roles = found.roles if is_read else {}
    looks = pd.DataFrame(_LEFT, raw.index, raw.columns)
    looks.loc[:, raw.columns.isin(list(roles))] = ""
    looks.loc[found.body, raw.columns.isin(list(roles))] = _TAKEN
    labels = {c: f"{c} · {roles[c]}" if c in roles else str(c) for c in map(int, raw.columns)}
    styled = raw.rename(columns=labels).style.apply(
        lambda _: looks.rename(columns=labels), axis=None
    )
    st.dataframe(styled, height="content", alt="The raw table")
    outcome = "The shaded cells were taken." if is_read else "This table is not read."
    show.caption(
        f"The first and last of {found.tables[found.shown]:,} rows, as they stand. {outcome}"
    )


def _draw_renaming(found: Preview, scope: str) -> None:
    if not found.assets or found.shown not in found.chosen:
        return
    names = new_names(RENAME.get())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        asset = st.selectbox("Asset to rename", found.assets)
        now = names.get(scope + asset, names.get(asset, ""))
        keep = partial(_rename, scope, asset, now or asset)
        mirror(
            st.text_input,
            "New name",
            f"name: {scope}{asset}",
            now,
            keep,
            placeholder="Such as its ticker",
        )


def _replace(setting: Setting[str], scope: str, entries: list[str]) -> None:
    """Put `entries` in place of those for `scope`."""
    others = [each for each in split_entries(setting.get()) if not each.startswith(scope)]
    setting.set(join_entries(others + [scope + each for each in entries]))


def _choose_tables(scope: str, labels: list[str]) -> None:
    _replace(TABLE, scope, labels)
    _choose_columns(scope, scope, [])


def _choose_columns(scope: str, own: str, headings: list[str]) -> None:
    """Other columns are other assets, so the names and the choice of assets start afresh."""
    _replace(COLUMNS, own, headings)
    _replace(RENAME, scope, [])
    settings.COLUMNS.reset()


def _choose_label(setting: Setting[str], scope: str, heading: str) -> None:
    _replace(setting, scope, [heading] if heading else [])
    settings.COLUMNS.reset()


def _rename(scope: str, asset: str, before: str, typed: str) -> None:
    after = typed.replace("->", "→").strip() or asset
    names = {
        old: new
        for old, new in new_names(RENAME.get()).items()
        if old not in (asset, scope + asset)
    }
    names |= {scope + asset: after} if after != asset else {}
    RENAME.set(
        join_entries(
            f"{old}{' -> ' if '=' in new or '->' in old else '='}{new}"
            for old, new in names.items()
        )
    )

    def follow(name: str) -> str:
        return after if name == before else name

    settings.COLUMNS.set(list(map(follow, settings.COLUMNS.get())))
    settings.SIZES.set({follow(name): size for name, size in settings.SIZES.get().items()})
    settings.OWN_SECTORS.set([[follow(name), each] for name, each in settings.OWN_SECTORS.get()])


def _undo() -> None:
    for each in (*_CHOICES, settings.COLUMNS):
        each.reset()
