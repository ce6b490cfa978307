"""Reading holdings: bytes, table, layout, result. `reader.py` takes these steps in turn.

1. Bytes: `data/files` makes grids of text.
2. Table: `tables.py` cuts a grid into tables.
3. Layout: `columns.py` gives each column a role, from the user's answers, a declaration in
   `layouts.py`, the words in `headings.toml` or the table's own numbers. `ledgers.py` tells
   positions from transactions. What stays open, `questions.py` asks, starting from `guesses.py`.
4. Result: `rows.py` and `kinds.py` tell positions from cash and the like, `selection.py` and
   `repeats.py` count each once, `securities.py` names them, `trades.py` nets transactions,
   `money.py` values them, and `result.py` adds up.
"""
