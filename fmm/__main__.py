"""``python -m fmm`` is the command ``fmm``."""

from fmm.cli import main

if __name__ == "__main__":
    main()
