"""Results in, Plotly charts out. The pages and the report use these, and so can a notebook."""
