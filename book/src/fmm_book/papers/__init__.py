"""One folder for each paper, and one for our own study of forecast skill."""
