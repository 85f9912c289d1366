"""Our own study of how well the methods forecast, and how fast they run."""
