"""From publishers' files to labelled arrays."""
