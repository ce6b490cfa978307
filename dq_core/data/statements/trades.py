"""Transactions give positions only if it is known what each does to the number of shares."""

import re
from collections import Counter
from dataclasses import replace
from functools import lru_cache

from dq_core.checks import list_names
from dq_core.data.files.fields import word
from dq_core.data.files.grid import quoted
from dq_core.data.statements.headings import MONEY, is_currency
from dq_core.data.statements.layouts import entries
from dq_core.data.statements.questions import MOST_ASKED, HoldingsQuestion
from dq_core.data.statements.rows import Kind, Row
from dq_core.data.statements.tables import Column
from dq_core.errors import DataError

# In lower case and without accents, as `_fold` leaves them.
_REINVESTED = r"reinvest\w*|drip|wiederanlage|herbeleg\w+"
_WORDS = {
    "buy": r"buy|bought|purchased?|bot|bto|btc|cover|^b$|transfer(?:red)? in|savings? plan|sparplan"
    r"|einlieferung|suscripcion|souscription|sottoscrizione|покупка|매수"
    r"|(?:wertpapier|an)?kauf|achat|compra|acquisto|(?:aan)?koop|kj?[oø][pb]t?|osto|kupno"
    rf"|(?:证券)?买入|(?:株式現物|現股?|信用新規|信用返済)?買付?|{_REINVESTED}",
    "sell": r"sell|sold|sale|sld|sto|stc|redemption|^s$|transfer(?:red)? out|(?:wertpapier)?verkauf"
    r"|vente|venta|venda|vendita|verkoop|sal[jgt]|solgt|myynti|sprzedaz|(?:证券)?卖出"
    r"|(?:株式現物|現股?|信用新規|信用返済)?[売賣][却付]?|auslieferung|продажа|매도",
    # These move money and no shares, though some state the number of shares that was held.
    "ignore": r"(?<!stock )(?<!scrip )(?:div(?:idend\w*)?|distribution)|cdiv|interest|fees?|tax"
    r"|withholding|ausschuttung|zinsen|coupon|cap(?:ital)? gains?|utdelning|utbytte|udbytte|osinko"
    r"|cedola|cupon|dywidenda|配当金?|分配金|红利入账",
}
_FILLERS = (
    r"you|market|limit|stop|order|trade|fill|shares?|stock|to|of|on|at|open|close|short|long|term"
    r"|cash|non|qual|qualified|ordinary|special|foreign|received|paid|ausfuhrung|comptant"
    r"|contant|titoli|fonds(?:en)?|aktien?"
)
_PATTERNS = {effect: re.compile(rf"\b(?:{words})\b") for effect, words in _WORDS.items()}
_INCOME = re.compile(r"div(?:idend\w?)?|distribution|ausschuttung|.*cap(?:ital)? gains?").fullmatch
_REINVESTS = re.compile(_REINVESTED).search
_OF_RESULTS = re.compile(r"(?i)\b(?:reali[sz]ed|closed|dividends)\b").search
_OPENS_SHORT = re.compile(r"\b(?:short|to open|sto)\b").search
_KNOWN = re.compile(rf"\b(?:{'|'.join(_WORDS.values())}|{_FILLERS})\b")
# The states of an order that did not take place, and of one that did.
_VOID = re.compile(
    r"cancel\w*|revocato|rejected|expired|failed|storn\w+|annul\w+|geannuleerd|makuler\w+"
    r"|ineseguito|rechazad[ao]|anulad[ao]|abgelehnt|gestrichen"
)
_DONE = re.compile(
    r"(?:fully )?(?:filled|executed)|completed?|settled|confirmed|done|ausgefuhrt"
    r"|eseguito|ejecutad[ao]|finalizad[ao]|executee?|uitgevoerd|avslutad|utford|success\w*"
)
# A dividend or a fee per share is less than this part of a share's price.
_INCOME_PART = 0.2
# An action may be a number such as 1 or -1. A longer one is a sum.
_LONGEST_CODE = 2


def sign_quantities(rows: list[Row], answered: dict[str, str]) -> None:
    """Make each quantity among `rows` the shares that it adds, given the `answered` actions.

    A row that moves no shares is left without one.
    """
    rows = [row for row in rows if row.is_held]
    if not any("quantity" in row.table.roles for row in rows):
        raise refusal("with no numbers of shares")
    for row, effect in zip(rows, _effects(rows, answered), strict=True):
        if (count := row.numbers.pop("quantity", 0)) and effect != "ignore":
            signed = {"buy": abs(count), "sell": -abs(count), "signed": count}
            row.numbers["quantity"] = signed[effect]


def net(rows: list[Row], notes: list[str], warnings: list[str]) -> list[Row]:
    """A row per position that the signed `rows` leave. `notes` and `warnings` are told of it."""
    if any("action" not in row.table.roles and _OF_RESULTS(row.table.title[:200]) for row in rows):
        raise refusal("and by its title one of sales or dividends, not of purchases")
    moves = [row for row in rows if row.is_held and "quantity" in row.numbers]
    held: dict[tuple[str, str], Row] = {}
    for row in moves:
        position = held.setdefault((row.label, row.kind), replace(row, numbers={}))
        position.numbers["quantity"] = round(position.first("quantity") + row.first("quantity"), 8)
        if "price" in row.numbers and re.search(r"(?i)current|last", row.heading("price")):
            position.numbers["price"] = row.numbers["price"]
    has_sides = any(_fold(row.text("action")) == "long" for row in rows)
    shorted = {row.label for row in moves if has_sides or _OPENS_SHORT(_fold(_action(row)))}
    counts = {
        row.label: row.numbers["quantity"] for row in held.values() if row.kind == Kind.POSITION
    }
    if oversold := [name for name, count in counts.items() if count < 0 and name not in shorted]:
        raise refusal(
            f"which sells more {list_names(oversold)} than it buys. It may not reach back to the "
            "first purchase, or the shares were split, or bought under an earlier ticker or in "
            "another currency"
        )
    if not any(counts.values()):
        raise refusal("which leaves nothing held")
    warnings.append(
        f"This is a list of transactions, and its {len(moves):,} purchases and sales were netted. "
        "That gives the positions only if it reaches back to the first purchase, with no split "
        "since."
    )
    if n_others := sum(row.is_held for row in rows) - len(moves):
        notes.append(f"Rows that move no shares, such as dividends, were left out: {n_others:,}.")
    if closed := [name for name, count in counts.items() if not count]:
        notes.append(f"Sold in full: {list_names(closed, 12)}.")
    return [row for row in held.values() if row.numbers["quantity"]]


@lru_cache(4096)
def _fold(text: str) -> str:
    """The words of `text`, without case or accents. A bare plus or minus stays."""
    return " ".join(filter(None, map(word, re.split(r"[\W_]+", text[:200])))) or text[:1]


def effects_in(action: str) -> set[str]:
    """The effects that the words of `action` speak of. A reinvested dividend is a purchase."""
    found = {effect for effect, pattern in _PATTERNS.items() if pattern.search(_fold(action))}
    return found - {"ignore"} if _REINVESTS(_fold(action)) else found


def is_done(state: str) -> bool:
    """Whether `state` says that an order took place."""
    return bool(_DONE.fullmatch(_fold(state)))


def refusal(cause: str) -> DataError:
    """The error for transactions that give no positions, for that `cause`."""
    return DataError(f"This is a list of transactions, {cause}. Export the positions instead.")


def _effects(rows: list[Row], answered: dict[str, str]) -> list[str]:
    """What each row does to its position. If that is not known for all, it is a question."""
    layout = rows[0].table.layout
    given = entries(layout.actions if layout else "") | answered
    given = {_fold(action): effect for action, effect in given.items()}
    is_money_signed = any(row.first(*MONEY) < 0 < row.numbers.get("quantity", 0) for row in rows)
    actions = {row: _action(row) for row in rows}
    bought_at = {row.asset: _per_share(row) for row in rows if "buy" in effects_in(actions[row])}
    effects, unknown = [], dict[str, list[Row]]()
    for row in rows:
        action, count = actions[row], row.numbers.get("quantity")
        effect = given.get(_fold(action)) or given.get(_fold(row.text("action")) or "blank")
        if not effect and not _may_be_reinvested(row, action, bought_at):
            effect = _known_effect(row, action, is_money_signed)
        if state := _state(row):
            action = f"{action} ({state[:20]})"
            effect = "ignore" if _VOID.fullmatch(_fold(state)) else given.get(_fold(action))
        if row.kind == Kind.POSITION and effect != "ignore" and count is None:
            if row.text("quantity"):
                raise row.unreadable("quantity")
            is_plain = action.isalpha() and not _REINVESTS(_fold(action))
            is_trade = effect in ("buy", "sell") and (is_plain or row.first("price"))
            is_trade = is_trade or (effect == "signed" and row.first("price") and row.first(*MONEY))
            if is_trade or "split" in _fold(action):
                raise refusal(f"and line {row.line.number} does not say how many shares it moves")
        if row.kind == Kind.POSITION and count and not effect:
            unknown.setdefault(action, []).append(row)
        is_cash = row.kind == Kind.UNNAMED and effect not in ("buy", "sell")
        effects.append("ignore" if is_cash or not effect else effect)
    if unknown:
        raise _ask_actions(dict(list(unknown.items())[:MOST_ASKED]), actions)
    return effects


def _action(row: Row) -> str:
    """The row's action: its first, or all of those in the columns that the user named."""
    if not (columns := row.table.having("action")):
        return "Trade" if row.first(*MONEY) <= 0 else "Money in"
    said = {column: text for column in columns if (text := _action_under(column, row))}
    answered = " ".join(text for column, text in said.items() if column.is_answered)
    return (answered or next(iter(said.values()), "(blank)"))[:60].strip()


def _action_under(column: Column, row: Row) -> str:
    """One cell's action, without the security, numbers and codes that it may name."""
    text, shape = row.line.cells[column.position][:200], row.line.shape[column.position]
    if shape == "." and text != "-":
        return ""
    if shape == "n" and len(text) > _LONGEST_CODE:  # a sum under Debit, or under Credit
        return f"({column.heading})"
    if column.is_answered and (reference := re.fullmatch(r"([A-Z]+)\d{4,}", text)):  # B30208
        return reference[1]
    words = (text.replace(row.name, " ") if len(row.name) > 5 else text).split()
    own = [w for w in words if w.strip("()") != row.text("ticker") and not is_currency(w)]
    return " ".join(w for w in own if word(w) and not re.search(r"\d", w)) or text


def _state(row: Row) -> str:
    """Why the row's order may not have taken place. A count of filled shares needs no such word."""
    if re.search("(?i)fill|execut|cumul", row.heading("quantity")):
        return ""
    texts = [text for text in row.line.having("t") if text not in (row.name, row.text("action"))]
    dated = [each.heading for each in row.table.having("") if row.line.shape[each.position] == "d"]
    states = [text for text in texts if _VOID.fullmatch(_fold(text))]
    states += [heading for heading in dated if _VOID.match(_fold(heading))]  # Cancelled on
    state = next(iter(states), row.text("status"))
    return "" if is_done(state) else state


def _per_share(row: Row) -> float:
    return abs(row.first("price") or row.first(*MONEY) / (row.first("quantity") or 1))


def _may_be_reinvested(row: Row, action: str, bought_at: dict[str, float]) -> bool:
    """Whether a dividend costs money, or is large beside the price its asset was `bought_at`."""
    if row.first("quantity") in (0, 1) or not _INCOME(_fold(action)):  # 1 may count the payment
        return False
    return row.first(*MONEY) < 0 or 0 < _INCOME_PART * bought_at.get(row.asset, 0) < _per_share(row)


def _known_effect(row: Row, action: str, is_money_signed: bool) -> str | None:
    """The effect that all words agree on, or that one word and the flow of money do."""
    count, money, effects = row.numbers.get("quantity", 0.0), row.first(*MONEY), effects_in(action)
    # No other word may turn the meaning, as Cancel does that of Buy.
    is_plain = not _KNOWN.sub("", _fold(action)).strip() or "action" not in row.table.roles
    if is_plain and not effects:  # a mere Trade goes by its sign, unless only the money has one
        return None if is_money_signed and count > 0 < money else "signed"
    if len(effects) != 1 or _VOID.search(_fold(action)):
        return None
    effect = effects.pop()
    if effect == "ignore":
        # A dividend that brings no money may be paid in shares.
        is_unpaid = not money and any(role in row.numbers for role in MONEY)
        is_plain = is_plain or bool(re.match(r"dividend\w* (?!in |en )", _fold(action)))
        is_known = not is_unpaid and count >= 0 and (is_plain or (is_money_signed and money > 0))
        return effect if is_known else None
    is_paid = is_money_signed and (money < 0 if effect == "buy" else money > 0)
    return effect if (is_plain or is_paid) and (count >= 0 or effect == "sell") else None


def _ask_actions(unknown: dict[str, list[Row]], actions: dict[Row, str]) -> HoldingsQuestion:
    """The question on the `unknown` ones of the rows' `actions`, with a few lines of each."""
    first = next(iter(unknown.values()))[0]
    shown = [row for each in unknown.values() for row in each[:3] if row.table is first.table]
    question = (
        f"This is a list of transactions, and line {first.line.number} is the first with an "
        f"unknown action: {list_names(map(quoted, unknown), 5)}. Is each a buy, a sell, signed "
        "already, or one to ignore?"
    )
    if "split" in _fold(" ".join(unknown)):
        question += " A split counts right only if its quantity is the shares gained, not a ratio."
    if any(_INCOME(_fold(action)) for action in unknown):
        question += " A dividend is a buy if it was reinvested."
    lines = sorted((row.line for row in shown), key=lambda line: line.number)
    return HoldingsQuestion(question, "actions", _guesses(unknown, actions), first.table, lines)


def _guesses(unknown: dict[str, list[Row]], actions: dict[Row, str]) -> dict[str, str]:
    """The likeliest effect of the `unknown` ones of `actions`. It only fills in the question."""
    dearest = {row.asset: _per_share(row) for row in sorted(actions, key=_per_share)}
    commonest = Counter(actions.values()).most_common(1)[0][0]
    guesses = {}
    for action, (row, *_) in unknown.items():
        if row.first("quantity") < 0 or "split" in _fold(action):
            guesses[action] = "signed"
        elif _per_share(row) < _INCOME_PART * dearest[row.asset] or action != actions[row]:
            guesses[action] = "ignore"
        elif _INCOME(_fold(action)):
            guesses[action] = "buy"
        else:
            is_alone = {actions[other] for other in actions if other.asset == row.asset} == {action}
            is_buy = row.first(*MONEY) < 0 or action == commonest or is_alone
            guesses[action] = max(effects_in(action), default="buy" if is_buy else "sell")
    return guesses
