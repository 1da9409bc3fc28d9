"""Charts as pictures."""

import io
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from app.output.drawing import draw
from schemas.chart import Chart, Curve, Image, Marks, Panel, Scale

LINEAR = Scale(label="x")


def chart_with(text="Title", **parts):
    curves = [Curve(label=text, x=[1, 2, 3], y=[1, None, 3], low=[0, None, 2], high=[2, None, 4])]
    panel = {"title": text, "x": LINEAR, "y": Scale(label=text), "curves": curves} | parts
    return Chart(title=text, note=text, panels=[Panel(**panel)])


@pytest.mark.filterwarnings("error")
def test_a_user_s_text_stays_text():
    text = "_$\\frac{$ <script>--></svg>&\x00\x1b\ud7ff 測線"
    svg = draw(chart_with(text), "svg")
    assert not [each for each in ElementTree.fromstring(svg).iter() if "script" in each.tag]
    # Each text is drawn as outlines, after a comment that holds it.
    assert svg.count(b"<!-- _$\\frac{$ &lt;script&gt;") == 5


def test_threads_draw_what_one_would_and_leave_the_settings_alone():
    image = Image(x=[0, 1, 2], y=[0, 1], values=[[1, None]], scale=Scale(label="z", log=True, limits=(1e-9, 1e9)))
    charts = [chart_with("One", image=image), chart_with("Two", marks=[Marks(label="Bad", x=[1], y=[1])])]
    settings = dict(dict.items(matplotlib.rcParams))
    alone = [draw(chart, "svg") for chart in charts]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(draw, charts * 2, ["svg"] * 4)) == alone * 2
    assert dict(dict.items(matplotlib.rcParams)) == settings
    for svg in alone:
        assert set() < set(re.findall(rb'(?:href="|url\()#([^")]+)', svg)) <= set(re.findall(rb'id="([^"]+)', svg))


def test_depth_grows_downwards():
    shallow = Curve(x=[0, 1], y=[1, 1], colour=1)
    depth = Scale(label="Depth", reversed=True, limits=(0, 10))
    pixels = imread(io.BytesIO(draw(chart_with(y=depth, curves=[shallow]), "png")))
    rows = np.nonzero(pixels[..., 0] - pixels[..., 2] > 0.5)[0]
    assert 0 < rows.max() < len(pixels) / 3


def test_the_service_starts_without_matplotlib():
    check = "import sys, app.output.negotiation; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
