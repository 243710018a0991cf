"""The colours that follow from a firm's accent."""

# What WCAG asks of small text.
READABLE = 4.5
_WHITE = 255


def palette(accent: str) -> dict[str, str]:
    """The accent, a pale wash of it, and the nearest shade of it that is readable on that wash."""
    wash = _mixed(accent, _WHITE, 0.94)
    shades = (_mixed(accent, 0, step / 50) for step in range(51))
    readable = next(shade for shade in shades if _contrast(wash, shade) >= READABLE)
    return {"accent": accent, "wash": wash, "readable": readable}


def _channels(colour: str) -> bytes:
    return bytes.fromhex(colour[1:])


def _mixed(colour: str, grey: int, share: float) -> str:
    return "#" + bytes(round(each + (grey - each) * share) for each in _channels(colour)).hex()


def _contrast(lighter: str, darker: str) -> float:
    return (_luminance(lighter) + 0.05) / (_luminance(darker) + 0.05)


def _luminance(colour: str) -> float:
    shares = (each / _WHITE for each in _channels(colour))
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
