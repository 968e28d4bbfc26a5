"""``python -m oilmix`` is the ``oilmix`` command."""

from oilmix.cli import main

if __name__ == "__main__":
    main()
