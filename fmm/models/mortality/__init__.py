"""The mortality models of the literature (section 2.1 of the thesis).

Lee–Carter by singular value decomposition is in :mod:`fmm.models.classical`, and the models of
each age alone in :mod:`fmm.models.per_age`.
"""
