"""The fertility models of the thesis's section 2.2."""
