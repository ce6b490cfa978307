"""`python -m dq_app.cli` is the same as `dq`."""

from dq_app.cli import main

if __name__ == "__main__":
    main()
