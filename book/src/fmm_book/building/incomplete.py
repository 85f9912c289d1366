"""A chapter that the data cannot carry: it says so on its page, and the book still builds."""

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from fmm_book.markdown import escape

_TITLE = "These data cannot carry this chapter"


def end_early(notebook: NotebookNode, cause: str) -> None:
    """Keep the prose and the results so far, and replace the failed code by a note of the cause."""
    # Papermill adds cells of its own around a failure.
    cells = [c for c in notebook.cells if "papermill-error-cell-tag" not in c.metadata["tags"]]
    failed = next(at for at, cell in enumerate(cells) if _has_failed(cell))
    title = next((at for at, cell in enumerate(cells) if cell.cell_type == "markdown"), 0)
    advice = "Choose a longer fitting window, or add finer data with `--data`."
    notebook.cells = [
        *cells[: min(title + 1, failed)],
        _warning(_TITLE, f"{escape(cause)}\n\nThe results stop where this is marked. {advice}"),
        *cells[title + 1 : failed],
        _warning("No results from here on", "The rest of the page describes the method only."),
        *(cell for cell in cells[failed:] if _is_prose(cell)),
    ]


def _has_failed(cell: NotebookNode) -> bool:
    return any(output.output_type == "error" for output in cell.get("outputs", ()))


def _is_prose(cell: NotebookNode) -> bool:
    return cell.cell_type == "markdown" and "solution" not in cell.metadata["tags"]


def _warning(title: str, text: str) -> NotebookNode:
    return new_markdown_cell(f"`````{{admonition}} {title}\n:class: warning\n\n{text}\n`````")
