"""`python -m prioq_sym` is the command `prioq`."""

from prioq_sym.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
