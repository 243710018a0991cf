import gc


def collect_garbage_rarely() -> None:
    """By default Python looks for cycles every 700 objects, so it rescans a list of rows as it grows."""
    gc.set_threshold(50_000, 10, 10)
