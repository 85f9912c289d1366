"""The book's machinery, and the replication of each paper. Nothing here is public but `page`."""
