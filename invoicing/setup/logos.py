import warnings
from io import BytesIO

from PIL import Image, ImageOps

from invup.refusals import Invalid

MAX_BYTES = 5 * 1024 * 1024
MAX_PIXELS = 25_000_000
STORED_SIZE = (1200, 600)


def redraw_logo(content: bytes) -> bytes:
    """A fresh PNG of the pixels alone, so that nothing else in the upload is ever served."""
    if len(content) > MAX_BYTES:
        raise Invalid(f"A logo can be up to {MAX_BYTES // 2**20} MB.", field="logo")
    too_large = Invalid(f"A logo can have up to {MAX_PIXELS // 10**6} million pixels.", field="logo")
    try:
        with warnings.catch_warnings(action="ignore"):
            upload = Image.open(BytesIO(content), formats=["PNG", "JPEG", "WEBP", "GIF"])
        if upload.width * upload.height > MAX_PIXELS:
            raise too_large
        picture = ImageOps.exif_transpose(upload).convert("RGBA")
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        raise Invalid("This is not a whole PNG, JPEG, WebP or GIF picture.", field="logo") from None
    picture.thumbnail(STORED_SIZE)
    picture.info = {}
    picture.save(png := BytesIO(), "PNG", optimize=True)
    return png.getvalue()
