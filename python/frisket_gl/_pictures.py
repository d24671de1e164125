"""Compares a picture with a stored one, exactly."""

from __future__ import annotations

import os
from functools import reduce
from pathlib import Path
from typing import Any

from PIL import Image, ImageChops

MODES = ("L", "LA", "RGB", "RGBA")


def read(path: str | os.PathLike[str]) -> Image.Image:
    with Image.open(path) as image:
        # An optimizer may have given a stored picture a palette, or a colour that stands for transparency.
        return image.convert("RGBA") if image.mode in ("1", "P") or "transparency" in image.info else image.copy()


def as_image(picture: Any) -> Image.Image:
    if isinstance(picture, (str, os.PathLike)):
        picture = read(picture)
    elif not isinstance(picture, Image.Image):
        layout = getattr(picture, "__array_interface__", None)
        if not layout or layout["typestr"] != "|u1" or len(layout["shape"]) not in (2, 3):
            raise TypeError("a picture is a Pillow image, a file, or an array of uint8: rows, columns and channels")
        picture = Image.fromarray(picture)
    image: Image.Image = picture
    # Converting deeper channels would hide differences.
    if image.mode not in MODES:
        raise TypeError(f"a picture has 8 bits a channel, in mode {', '.join(MODES)}, and this one has {image.mode}")
    return image


def write(image: Image.Image, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    image.save(path, "PNG")


def difference(actual: Image.Image, expected: Image.Image) -> tuple[str, Image.Image] | None:
    """What differs, and a picture that is white there. Nothing if they are the same."""
    size = max(actual.width, expected.width), max(actual.height, expected.height)
    channels = ImageChops.difference(actual.convert("RGBA"), expected.convert("RGBA")).split()
    distance = reduce(ImageChops.lighter, channels)
    marks = Image.new("L", size, 255)
    marks.paste(distance.point([0] + [255] * 255))
    if actual.size != expected.size:
        return f"it is {actual.width} x {actual.height}, not {expected.width} x {expected.height}", marks
    counts = distance.histogram()
    if not any(counts[1:]):
        return None
    largest = max(value for value, count in enumerate(counts) if count)
    return f"{sum(counts[1:])} of {sum(counts)} pixels differ, by up to {largest} of 255", marks


def check(picture: Any, stored: Path, failure: Path, update: bool) -> str | None:
    """Returns a complaint, if there is one, after saving the evidence in files whose names start with `failure`."""
    actual = as_image(picture)
    files = {kind: Path(f"{failure}-{kind}.png") for kind in ("actual", "expected", "difference")}
    for stale in files.values():
        stale.unlink(missing_ok=True)
    try:
        expected = as_image(stored)
    except (OSError, TypeError) as error:
        reason = "does not exist" if isinstance(error, FileNotFoundError) else f"cannot be read: {error}"
        complaint, evidence = f"the stored picture {stored} {reason}", {"actual": actual}
    else:
        if not (found := difference(actual, expected)):
            return None
        complaint = f"the picture is not the same as {stored}: {found[0]}"
        evidence = {"actual": actual, "expected": expected, "difference": found[1]}
    if update:
        write(actual, stored)
        return None
    for kind, image in evidence.items():
        write(image, files[kind])
    saved = [f"  {kind}: {files[kind]}" for kind in evidence]
    return "\n".join([complaint, *saved, "If the new picture is right, store it with --frisket-update."])
