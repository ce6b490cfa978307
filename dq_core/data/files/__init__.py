"""The reader of price files. `reader.read_prices` takes each file through four steps.

1. Bytes to grids of text: `formats`, with `text`, `markup`, `workbooks` and `parquet`.
2. Grids to tables with dates down one column: `table`, with `turning`. `selection` picks some.
3. A table to its layout, which says whose values each column holds: `layout`, with `heads`.
   A declaration in `vendors` settles it, or the headings' words in `fields`, or the numbers' own
   `evidence`. Failing those it is a question, and the user's answers are `choices`.
4. Layouts to the result: `assemble` reads one table, `kinds` tells prices from returns, and
   `combine` joins the tables.

The reader of holdings shares step 1, and the reading of `numbers` and `dates`.
"""
