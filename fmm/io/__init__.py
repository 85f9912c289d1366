"""From publishers' files and downloads to tidy tables."""
