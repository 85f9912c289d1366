"""One function per kind of figure, in one house style."""
