import invup  # noqa: F401  # Makes moved modules importable by their released names.
