"""The migration models of the thesis's sections 2.3.1 and 2.3.2."""
