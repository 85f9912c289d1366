"""The thesis's results that are stored, because they need the publishers' files."""
