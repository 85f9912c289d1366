"""The method ``pooled``: levels forecast by what all countries did, and ages that follow them."""
