"""Chapter 6 of the thesis, and why some of its numbers do not reproduce."""
