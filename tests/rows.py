def configure(row, **settings):
    """Change a firm's or a client's settings directly, with no checks and no audit record."""
    for name, value in settings.items():
        setattr(row, name, value)
    row.save(update_fields=list(settings))
    return row
