"""Draws a track's similarity matrix, alone or over its section timeline."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageOps

from indexer.analysis.arrays import pool, unit_rows
from indexer.record import Analysis
from indexer.sketch import sketch_rows
from indexer.text.folding import clock

_COLOURS = {
    "intro": "#8fa3b8", "verse": "#4f9de0", "prechorus": "#f2b441", "chorus": "#f4603e",
    "bridge": "#a277e6", "instrumental": "#3dbb9a", "outro": "#8fa3b8",
}  # fmt: skip
_MOST_CELLS = 600
_MARGIN = 24


def similarity_picture(analysis: Analysis, size: int = 600) -> Image.Image:
    """Time runs right and down. A bright diagonal line is a passage that comes again."""
    rows = sketch_rows(analysis)
    rows = pool(rows, np.linspace(0, len(rows), min(len(rows), _MOST_CELLS) + 1) - 0.5)
    padded = np.pad(rows - 0.5 * rows.mean(axis=0), ((2, 2), (0, 0)))
    context = unit_rows(np.hstack([padded[step : step + len(rows)] for step in range(5)]))
    shades = (255 * np.clip(context @ context.T, 0, 1) ** 1.6).astype(np.uint8)
    picture = Image.fromarray(shades).resize((size, size), Image.Resampling.BICUBIC)
    return ImageOps.colorize(picture, "#17131f", "#fff1c9", mid="#e0503a")


def structure_plot(analysis: Analysis, size: int = 900) -> Image.Image:
    plot = Image.new("RGB", (size + 2 * _MARGIN, size + 2 * _MARGIN + 100), "white")
    plot.paste(similarity_picture(analysis, size), (_MARGIN, _MARGIN))
    draw, font, top = ImageDraw.Draw(plot), ImageFont.load_default(13), size + _MARGIN + 8

    def x(time: float) -> float:
        return _MARGIN + size * time / (analysis.duration or 1)

    for (start, end, name), (_, _, letter) in zip(analysis.sections, analysis.form, strict=True):
        draw.rectangle((x(start), top, x(end), top + 44), _COLOURS.get(name, "#cccccc"), "white")
        draw.line((x(start), _MARGIN, x(start), _MARGIN + size), "#6f6880")
        draw.text((x(start) + 4, top + 5), f"{letter}\n{name[: int((x(end) - x(start)) / 7.5)]}", "black", font)
    for label, spans, row in (("V", analysis.vocals, 50), ("P", [analysis.preview] if analysis.preview else [], 66)):
        draw.text((8, top + row - 3), label, "black", font)
        for start, end in spans:
            draw.rectangle((x(start), top + row, x(end), top + row + 9), "#555555")
    for time in range(0, int(analysis.duration or 0), 30 * (1 + int(analysis.duration or 0) // 600)):
        draw.text((x(time), top + 82), clock(time), "black", font)
    draw.text((_MARGIN, 5), f"{analysis.key or 'No key'}.  V: voice.  P: preview.", "black", font)
    return plot
