"""The optimisers, each a function from a `Problem` to a `Solution`, and the solvers they share."""
