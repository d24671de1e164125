"""Each module's `draw()` makes a red shape on blue in the way that its library's manual does, naming no back end."""

SIDE = 64


def check_bytes(renderer: str, rgb: bytes) -> None:
    assert "Frisket" in renderer, renderer
    assert len(rgb) == SIDE * SIDE * 3
    middle, corner = tuple(rgb[(SIDE // 2 * SIDE + SIDE // 2) * 3 :][:3]), tuple(rgb[:3])
    assert middle[0] > 100 and middle[1:] == (0, 0), middle
    assert corner == (0, 0, 255), corner
