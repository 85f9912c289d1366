"""From notebooks to the book: jupytext, then papermill, then Jupyter Book."""
