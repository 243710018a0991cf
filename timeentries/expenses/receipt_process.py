"""A program that turns the photo or PDF on its standard input into small JPEGs, as JSON.

It is a process of its own because a small file can ask its decoder for any amount of memory or time, and
because PDFium cannot be used from two threads.
"""

import json
import resource
import sys
from base64 import b64encode
from contextlib import suppress
from io import BytesIO

from PIL import Image, ImageOps

TOO_LARGE, PROTECTED = 3, 4
MAX_PAGES = 20
LONGEST_SIDE = 1600
CPU_SECONDS = 30
_MEMORY_BYTES = 2 * 2**30
_QUALITY = 70
# A phone's largest photo has 200 million, which a JPEG's decoder shrinks as it reads.
Image.MAX_IMAGE_PIXELS = 210_000_000


def main() -> None:
    for limit, value in (
        (resource.RLIMIT_AS, _MEMORY_BYTES),
        (resource.RLIMIT_CPU, CPU_SECONDS),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # A lower limit is already set, or the system has none.
            resource.setrlimit(limit, (value, value))
    content, kind = sys.stdin.buffer.read(), sys.argv[1]
    try:
        count, pages = _pdf_pages(content) if kind == "PDF" else (1, [_photo(content, kind)])
    except (MemoryError, Image.DecompressionBombError):
        sys.exit(TOO_LARGE)
    json.dump({"count": count, "pages": [b64encode(page).decode() for page in pages]}, sys.stdout)


def _photo(content: bytes, kind: str) -> bytes:
    upload = Image.open(BytesIO(content), formats=[kind])
    picture = upload.point(lambda level: level / 256).convert("L") if upload.mode == "I;16" else upload
    if picture.mode in ("1", "P"):
        picture = picture.convert("RGBA")  # These would be shrunk without smoothing.
    picture.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    return _jpeg(ImageOps.exif_transpose(picture))


def _pdf_pages(content: bytes) -> tuple[int, list[bytes]]:
    import pypdfium2  # Not at the top, as the server imports this module for its limits.

    try:
        document = pypdfium2.PdfDocument(content)
    except pypdfium2.PdfiumError as error:
        sys.exit(PROTECTED if error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD else 1)
    document.init_forms()
    pages = (document[index] for index in range(min(len(document), MAX_PAGES)))
    drawn = (page.render(scale=LONGEST_SIDE / max(page.get_size())).to_pil() for page in pages)
    return len(document), [_jpeg(picture) for picture in drawn]


def _jpeg(picture: Image.Image) -> bytes:
    """Drawn on fresh white paper, which leaves behind where a photo was taken."""
    paper, pixels = Image.new("RGB", picture.size, "white"), picture.convert("RGBA")
    paper.paste(pixels, mask=pixels)
    paper.save(jpeg := BytesIO(), "JPEG", quality=_QUALITY, optimize=True)
    return jpeg.getvalue()


if __name__ == "__main__":
    main()
