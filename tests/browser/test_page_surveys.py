"""A survey: its ties, its sections and maps, and the way to one sounding and back."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.user import EXAMPLES, packed

AIRBORNE = (EXAMPLES / "airborne.csv").read_bytes()
WEST, SOUTH = 586_000, 4_639_000


def uniform(column, row):
    """A half-space of 10 ohm m in the south-west, with 10 more for each step east and 100 more for each north."""
    return {
        "name": f"{'ABC'[row]}{column}",
        "line": "ABC"[row],
        "position": [WEST + 20 * column, SOUTH + 20 * row],
        "elevation": 50 + column,
        "apparent_resistivity": [10 + 10 * column + 100 * row] * 3,
    }


def grid(**state):
    soundings = [uniform(column, row) for row in range(3) for column in range(4)]
    soundings[6]["apparent_resistivity"] = []
    body = {"array": {"type": "wenner", "a": [1, 3, 10]}, "layers": 1, "soundings": soundings}
    return f"#resistivity/invert/{packed({'body': body, 'pins': []} | state)}"


def frame(user, panel=0):
    plot = user.task.locator(".plot").nth(panel)
    plot.scroll_into_view_if_needed()
    return plot.locator("rect.frame").bounding_box()


def point(user, across, down):
    box = frame(user)
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def title(user):
    return user.task.locator("figcaption h2")


def test_a_map_is_true_to_shape_and_a_click_opens_the_sounding_there(visit):
    user = visit(grid())
    user.choose("plot_depth", "1")
    expect(title(user)).to_have_text("Resistivity at a depth of 1 m")
    expect(user.input("plot_depth")).to_have_value("1")
    # The soundings span 60 by 40 m, and the map 25 m more each way.
    assert frame(user)["width"] / frame(user)["height"] == pytest.approx(85 / 65, rel=0.02)
    user.page.mouse.click(*point(user, 72.5 / 85, 12.5 / 65))
    expect(title(user)).to_contain_text("C3")
    expect(user.task.get_by_role("group", name="Fitted model")).to_contain_text("240")
    user.press("Back to the survey")
    expect(title(user)).to_have_text("Resistivity at a depth of 1 m")
    assert len(user.jobs()) == 1
    user.task.get_by_role("group", name="Soundings").get_by_role("button", name="A1").click()
    user.press("Edit this model")
    expect(user.task.get_by_label("Layer 1 resistivity", exact=True)).to_have_value("20")


def test_a_line_is_picked_and_its_soundings_are_opened_by_keyboard(visit):
    user = visit(grid())
    user.choose("plot_view", "sections")
    user.choose("plot_line", "B")
    user.choose("plot_scale", "conductivity")
    assert user.task.locator(".plot .name").all_text_contents() == ["B0", "B1", "B2", "B3"]
    section, misfit = frame(user, 0), frame(user, 1)
    assert (section["x"], section["width"]) == (misfit["x"], misfit["width"])
    plot = user.task.locator(".plot").first
    for key in "ArrowRight", "ArrowRight":
        plot.press(key)
    expect(plot.locator(".readout")).to_contain_text("B1Conductivity (mS/m): 8.333")
    plot.press("Enter")
    expect(title(user)).to_contain_text("B1")
    expect(user.button("Back to the survey")).to_be_focused()
    expect(user.input("plot_scale")).to_have_value("conductivity")
    user.button("Next").press("Enter")
    expect(title(user)).to_contain_text("B3")
    expect(user.button("Next")).to_be_focused()
    user.press("Back to the survey")
    expect(user.input("plot_line")).to_have_value("B")


def test_a_finger_reads_a_value_before_it_opens_the_sounding(visit):
    user = visit(grid(plot={"plot_line": "A", "plot_vertical": "depth"}), size=(390, 800), touch=True)
    user.page.touchscreen.tap(*point(user, 0.9, 0.2))
    expect(user.task.locator(".readout").first).to_contain_text("A3")
    assert not [each for each in user.requests if "plot_sounding" in each.url]
    user.page.touchscreen.tap(*point(user, 0.9, 0.2))
    expect(title(user)).to_contain_text("A3")


def test_a_link_and_a_download_have_the_picture_that_is_shown(visit, service):
    user = visit(grid(plot={"plot_line": "gone"}), refusals=[422])
    expect(user.input("plot_view")).to_have_value("slices")
    user.choose("plot_view", "sections")
    user.choose("plot_line", "C")
    expected = service.client.get(f"{user.jobs()[0]}/result", params={"format": "svg", "plot_line": "C"})
    assert user.download("Picture (SVG)").path().read_bytes() == expected.content
    for item, start in (
        ("Everything (NetCDF)", b"CDF"),
        ("For QGIS (GeoPackage)", b"SQLite"),
        ("For ParaView (VTK)", b"# vtk"),
    ):
        assert user.download(item).path().read_bytes().startswith(start)
    other = visit("#" + user.copy("Link to this page").partition("#")[2])
    expect(other.task.locator(".panel h3").first).to_contain_text("Line C")


def test_close_soundings_are_tied_and_the_controls_reach_the_fit(visit):
    user = visit("#loops/invert")
    user.upload("line.csv", b"\n".join(AIRBORNE.split(b"\n")[:9]))
    expect(user.task.locator("figcaption")).to_contain_text("6 soundings, tied together, with smooth changes")
    user.type("lateral.strength", "7")
    user.choose("lateral.changes", "Tied, with sharp changes")
    user.choose("layers", "3")
    user.type("height_error", "1")
    user.input("calibrate").check()
    user.press("Invert")
    expect(user.task.locator("figcaption")).to_contain_text("sharp changes. Heights are fitted.")
    expect(user.task.locator(".facts")).to_contain_text("Lateral strength7")
    expect(user.task.get_by_role("group", name="Calibration").locator("tbody tr")).to_have_count(6)

    picker = user.task.get_by_label("Sounding, of 6")
    picker.select_option("S02")
    expect(title(user)).to_contain_text("S02")
    assert not {"lateral", "calibrate"} & user.request().keys()
    height = re.search(r"is ([\d.]+) ±", user.task.get_by_text("The fitted height").inner_text())[1]
    user.press("Edit this model", "Model it forward")
    assert float(user.input("coils.height").input_value()) == pytest.approx(float(height), abs=0.05)
    user.open("Invert a sounding")
    user.press("Back to the inversion")
    picker.select_option("All 6 together")
    user.wait()
    assert user.request()["lateral"] == {"changes": "sharp", "strength": 7}
    user.input("calibrate").uncheck()
    user.choose("lateral.changes", "Each inverted by itself")
    assert "lateral" not in user.request()


def test_distant_soundings_are_not_tied(visit):
    user = visit("#resistivity/invert")
    rows = [f"S{x},{x},0,{ab2},50" for x in range(0, 5000, 1000) for ab2 in (1, 3, 10)]
    user.upload("far.csv", "\n".join(["station,x (m),y (m),AB/2 (m),rhoa (ohm m)", *rows]).encode())
    user.task.get_by_label("Sounding, of 5").select_option("All 5 together")
    expect(user.task.locator("figcaption")).to_contain_text("each inverted by itself")


def test_a_meters_two_files_are_dropped_together_and_joined(visit):
    user = visit("#loops/invert", refusals=[422])
    user.drop({name: (EXAMPLES / name).read_text() for name in ("meadowHi.dat", "meadowLo.dat")})
    expect(user.task.locator(".file-name")).to_have_text("meadowHi.dat, meadowLo.dat")
    user.wait()
    user.choose("instrument", "cmd-explorer")
    user.choose("undo_calibration", "F-1m")
    user.type("height", "1")
    user.type("crs", "EPSG:3035")
    user.choose("layers", "2")
    user.press("Invert")
    expect(user.task.locator("figcaption")).to_contain_text("Positions are in EPSG:3035")
    expect(user.task.get_by_role("group", name="How the file was read")).to_contain_text("meadowLo.dat: ")
    assert set(user.request()["soundings"][0]["coils"]["orientation"]) == {"hcp", "vcp"}
    layers = user.page.request.get(f"{user.jobs()[-1]}/result").json()["soundings"][0]["model"]["layers"]
    np.testing.assert_allclose([each["resistivity"] for each in layers], [40, 10], rtol=0.15)
