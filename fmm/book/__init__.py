"""The released address of the page helpers, for chapters that users have written."""
