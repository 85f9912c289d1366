"""Everything with ``fit`` and ``forecast``. Nothing here reads data or draws."""
