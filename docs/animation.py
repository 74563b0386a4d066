"""Makes the README's animation of the floor. ``make animation`` runs it; it needs Chromium."""

import io
import tempfile
from pathlib import Path

from PIL import Image

import fmskit
from tests.support.browser import chromium_page

result = fmskit.solve(fmskit.load("workshop").with_buffers(1, 0), workers=1)
figure = fmskit.animate(result).update_layout(paper_bgcolor="white")
figure.update_layout(updatemenus=[{"visible": False}], sliders=[{"visible": False}], margin_b=45)
figure.layout.height -= 60
pictures = []
with tempfile.TemporaryDirectory() as folder, chromium_page() as page:
    figure.write_html(
        Path(folder) / "floor.html", auto_play=False, default_width=900, div_id="floor"
    )
    page.goto((Path(folder) / "floor.html").as_uri())
    for frame in figure.frames:
        at_once = {"frame": {"duration": 0}, "transition": {"duration": 0}, "mode": "immediate"}
        page.evaluate(
            "([name, how]) => Plotly.animate('floor', [name], how)", [frame.name, at_once]
        )
        pictures.append(Image.open(io.BytesIO(page.locator("#floor").screenshot())).convert("RGB"))
palette = pictures[len(pictures) // 2].quantize(128)
first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
first.save(
    Path(__file__).with_name("floor.gif"), save_all=True, append_images=rest, duration=110, loop=0
)
