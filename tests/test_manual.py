"""The README and the manual: their examples, as a user would run them, and their links."""

import json
import re
import shutil
import sqlite3
import sys
from contextlib import closing
from functools import cache
from importlib.util import find_spec

import numpy as np
import pytest
import xarray as xr
from PIL import Image

import sommerfeld
from examples import synthetic, thesis_experiment
from tests.manual import INTERPRETERS, ROOT, TUTORIALS, as_in_a_clone, blocks_in, follow, output_of, pictures_in
from tests.pictures import ILLUSTRATED, IMAGES, SCREENSHOT
from tests.processes import served
from tests.reference import layered

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sommerfeld.SommerfeldWarning")]

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
"""Each of their examples stands alone, whereas a tutorial's follow one another."""
MATLAB = ROOT / "docs/matlab.md"
NUMBER = re.compile(r"\d+\.?\d*(?:e[-+]?\d+)?")

needs_octave = pytest.mark.skipif(not shutil.which("octave"), reason="octave is not installed.")


def examples_in(page):
    return blocks_in(page, "sh", "python", "js")


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    with served(tmp_path_factory.mktemp("service")) as service:
        yield service.url


@pytest.fixture(scope="module")
def run(tmp_path_factory, url):
    folder = tmp_path_factory.mktemp("manual")

    def run(language, code):
        command = [sys.executable, "-c"] if language == "python" else INTERPRETERS[language]
        if not shutil.which(command[0]):
            pytest.skip(f"{command[0]} is not installed.")
        if "from simpeg" in code and not find_spec("simpeg"):
            pytest.skip("SimPEG is not installed. It comes with the extra `bench`.")
        with as_in_a_clone(folder, url):
            return output_of(command, code, url)[0]

    return run


@pytest.fixture(scope="module")
def followed(tmp_path_factory, url):
    """A page by its name. It is followed once, in a folder of its own."""
    pages = {page.stem: page for page in PAGES + TUTORIALS}
    return cache(lambda name: follow(pages[name], tmp_path_factory.mktemp(name), url))


@pytest.mark.parametrize(
    "example", [pytest.param(each, id=f"{page.stem}-{each[0]}") for page in PAGES for each in examples_in(page)]
)
def test_every_example_runs(run, example):
    """`run` asserts that it ends well."""
    run(*example)


def test_the_first_request_returns_kims_three_layer_sounding(run):
    language, code = examples_in(PAGES[0])[0]
    model = json.loads(re.search(r"-d '([^']*)'", code)[1])["model"]
    assert [layer["resistivity"] for layer in model["layers"]] == [20, 500, 100]
    response = json.loads(run(language, code))
    expected = [layered.ideal_dipole(model, ab2, 0)[0].real for ab2 in response["array"]["ab2"]]
    np.testing.assert_allclose(response["apparent_resistivity"]["value"], expected, rtol=1e-9)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, *TUTORIALS, *ROOT.glob("docs/tutorials/*.ipynb")], ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    links = re.findall(r'(?:\]\(|<img src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text())
    targets = [(page.parent / path if path else page, anchor) for path, anchor in links]
    assert [target for target, _ in targets if not target.exists()] == []
    assert [(target, anchor) for target, anchor in targets if anchor and anchor not in anchors_of(target)] == []


def test_the_readme_leads_to_every_page():
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:] + TUTORIALS]
    assert [path for path in paths if f"({path})" not in PAGES[0].read_text()] == []


def test_make_pictures_draws_every_picture():
    drawn = {name for page in ILLUSTRATED for name in pictures_in(page)} | {SCREENSHOT}
    assert drawn == {path.name for path in IMAGES.iterdir()}


@pytest.mark.parametrize("page", ILLUSTRATED, ids=lambda page: page.stem)
def test_a_page_draws_the_pictures_that_it_shows(followed, page):
    assert pictures_in(page)
    for name in pictures_in(page):
        with Image.open(followed(page.stem).folder / name) as drawn, Image.open(IMAGES / name) as shown:
            assert drawn.size == pytest.approx(shown.size, rel=0.1), "Run `make pictures`."


def says_the_same(quoted, line):
    """The same words, and numbers within 1 %, since a search may end a little differently on another processor."""
    if NUMBER.sub("0", quoted).split() != NUMBER.sub("0", line).split():
        return False
    return np.allclose(*(np.array(NUMBER.findall(each), float) for each in (quoted, line)), rtol=0.01, atol=0)


@pytest.mark.parametrize("page", [*TUTORIALS, pytest.param(MATLAB, marks=needs_octave)], ids=lambda page: page.stem)
def test_a_page_prints_what_it_quotes(followed, page):
    quoted = [line for _, text in blocks_in(page, "text") for line in text.splitlines() if line]
    printed = followed(page.stem).printed
    assert quoted
    assert [each for each in quoted if not any(says_the_same(each, line) for line in printed.splitlines())] == [], (
        printed
    )


@pytest.mark.parametrize("make", [synthetic.village, synthetic.paddock])
def test_a_synthetic_file_is_what_its_script_makes(url, make):
    with sommerfeld.connect(url) as service:
        assert make(service) == (ROOT / f"examples/{make.__name__}.csv").read_text()


def covers(fit, name, true):
    """Whether the first layers' intervals hold these values."""
    low, high = (fit[f"{name}_{end}"].values[: len(true)] for end in ("low", "high"))
    return np.all((low <= true) & (true <= high))


def test_the_well_is_bracketed_and_a_log_narrows_it(followed):
    alone, logged = (xr.load_dataset(followed("water-well").folder / name) for name in ("village.nc", "logged.nc"))
    thicknesses = [layer["thickness"] for layer in synthetic.VILLAGE[:-1]]
    assert covers(alone.squeeze(), "resistivity", [layer["resistivity"] for layer in synthetic.VILLAGE])
    assert covers(alone.squeeze(), "thickness", thicknesses)
    assert covers(logged.squeeze(), "thickness", thicknesses)
    assert logged["top"].squeeze()[3] == pytest.approx(sum(thicknesses), abs=1)


def test_the_map_has_the_true_depth_to_the_clay(followed):
    with closing(sqlite3.connect(followed("conductivity-survey").folder / "paddock.gpkg")) as paddock:
        rows = paddock.execute("SELECT x, y, top_1, resistivity_0, resistivity_1 FROM soundings").fetchall()
    x, y, depth, sand, clay = np.array(rows).T
    assert len(rows) == 304
    np.testing.assert_allclose(depth, synthetic.depth_to_clay(x, y), atol=0.25)
    np.testing.assert_allclose([sand.mean(), clay.mean()], [synthetic.SAND, synthetic.CLAY], rtol=0.03)


def test_the_tem_line_finds_the_valley(followed):
    middle = followed("tem-line").names["middle"]
    assert covers(middle, "thickness", [6, 30])
    np.testing.assert_allclose(middle["resistivity"], [80, 12, 150], rtol=0.15)


def test_the_notebook_finds_the_reservoir(followed):
    names = followed("marine-csem").names
    assert covers(names["fit"].isel(layer=[2]), "thickness", [names["reservoir"]["thickness"]])
    assert names["found"]["top"] == pytest.approx(2000, abs=15)
    assert names["product"]["interval"]["low"] < 100 * 100 < names["product"]["interval"]["high"]


def test_the_waveguides_trend_is_the_mean_of_its_field(followed):
    """The one is a sum of modes, and the other an integral."""
    far = followed("waveguide").names["pair"].sel(range=slice(5000, None))
    field, trend = ((10 ** (-far[name] / 10)).mean("range") for name in ("transmission_loss", "incoherent_loss"))
    np.testing.assert_allclose(10 * np.log10(field / trend), 0, atol=1)


def test_the_thesis_experiment_finds_the_track_and_the_bottom(followed):
    names = followed("thesis-experiment").names
    true, heights = names["truth"]["reflection"].values, thesis_experiment.HEIGHTS
    assert np.abs(names["tracked"]["reflection"].values - true).max() < 0.03
    assert np.abs(names["hankel"]["reflection"].values - true).max() > 0.5
    assert "gain" in [warning["code"] for warning in names["hankel"].warnings]
    np.testing.assert_allclose(names["tracked"]["geometry_source_height"][: len(heights)], heights, atol=0.15)
    for name in ("thickness", "speed", "density", "attenuation"):
        expected = [layer.get(name, np.nan) for layer in thesis_experiment.MODEL["layers"]]
        np.testing.assert_allclose(names["bottom"][name], expected, rtol=0.05 if name == "attenuation" else 0.005)


@needs_octave
def test_octave_raises_a_refusal(run):
    request = "struct('model', struct('layers', struct('resistivity', -1)))"
    code = f"addpath examples; try, sommerfeld_post('resistivity/forward', {request}); catch e, disp(e.message), end"
    assert b"model.layers.0.resistivity" in run("matlab", code)
