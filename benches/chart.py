"""Draws speed-ups as an SVG bar chart."""

from itertools import cycle

LEFT, BAR_ROOM, ROW = 110, 520, 20
COLORS = ["#2f6fb3", "#3a9a6b", "#c77d2b", "#8a5fb0", "#b8504d", "#3b95a3"]


def chart(groups: dict[str, dict[str, float]], baseline: str) -> str:
    """Each group has a title and its bars. Bars too long for the axis are cut, and keep their figure."""
    axis_end = min(12.0, max(2.0, *(ratio for bars in groups.values() for ratio in bars.values())))
    unit, y, parts = BAR_ROOM / axis_end, 0, []
    for (title, bars), color in zip(groups.items(), cycle(COLORS)):
        y += ROW + 8
        parts.append(f'<text x="{LEFT + unit + 6:.0f}" y="{y - 6}" font-weight="bold">{title}</text>')
        for name, ratio in bars.items():
            width = min(ratio, axis_end) * unit
            parts.append(f'<text x="{LEFT - 8}" y="{y + 13}" text-anchor="end">{name}</text>')
            parts.append(f'<rect x="{LEFT}" y="{y}" width="{width:.0f}" height="{ROW - 4}" fill="{color}"/>')
            parts.append(f'<text x="{LEFT + width + 6:.0f}" y="{y + 13}">{ratio:.1f}x</text>')
            y += ROW
    parts.append(f'<path d="M{LEFT + unit:.0f} 8V{y + 4}" stroke="#222" stroke-dasharray="3 3"/>')
    parts.append(f'<text x="{LEFT + unit:.0f}" y="{y + 18}" text-anchor="middle">{baseline}</text>')
    size = f'width="{LEFT + BAR_ROOM + 60}" height="{y + 28}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">'
    return "\n".join([opening, f'<rect {size} fill="white"/>', *parts, "</svg>\n"])
