"""Draws the race as a bar chart."""

from html import escape

SERIES = [("lamrho", "#c2410c"), ("GHC compiled", "#475569"), ("GHC interpreted", "#b6c2d1")]
LEFT, WIDTH, BAR, GAP, TOP = 110, 520, 11, 9, 40


def draw(rows: dict[str, list[float]]) -> str:
    """Takes each workload's seconds in the order of SERIES, and gives an SVG."""
    longest = max(max(seconds) for seconds in rows.values())
    height = TOP + len(rows) * (len(SERIES) * BAR + GAP)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 60}" height="{height}"'
        ' font-family="sans-serif" font-size="10">',
        "<title>Seconds for each workload; shorter is better</title>",
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for position, (label, colour) in enumerate(SERIES):
        x = LEFT + 130 * position
        parts.append(f'<rect x="{x}" y="12" width="12" height="12" fill="{colour}"/>')
        parts.append(f'<text x="{x + 17}" y="22" font-size="12">{label}</text>')
    y = TOP
    for name, times in rows.items():
        label = f'x="{LEFT - 8}" y="{y + 20}" text-anchor="end" font-size="12"'
        parts.append(f"<text {label}>{escape(name)}</text>")
        for seconds, (_, colour) in zip(times, SERIES, strict=True):
            width = round(WIDTH * seconds / longest, 1)
            parts.append(f'<rect x="{LEFT}" y="{y}" width="{width}" height="10" fill="{colour}"/>')
            parts.append(f'<text x="{LEFT + width + 4:.1f}" y="{y + 9}">{seconds:.2f} s</text>')
            y += BAR
        y += GAP
    return "\n".join([*parts, "</svg>\n"])
