"""Field files, from the drop to the layer table."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.user import EXAMPLES

HOSTILE = "<img src=x onerror=alert(1)>"


def test_a_dropped_sheet_is_read_fitted_and_carried_to_the_layer_table(visit):
    user = visit()
    user.drop({"ves.csv": (EXAMPLES / "schlumberger.csv").read_text()})
    expect(user.task.get_by_role("group", name="How the file was read")).to_contain_text("only a check")
    expect(user.task.get_by_role("group", name="Fitted model").locator("tbody tr")).to_have_count(3)
    # The example's own 2 % must not pass to the user's data.
    expect(user.notes("relative_error")).to_contain_text("3 %")
    user.press("Edit this model", "Model it forward")
    fitted = [float(user.input(f"model.layers.{index}.resistivity").input_value()) for index in range(3)]
    np.testing.assert_allclose(fitted, [180, 25, 600], rtol=0.05)
    assert user.task.locator(".plot").first.locator(".pinned circle").count() == 27


def test_a_files_text_stays_text(visit):
    user = visit("#resistivity/invert")
    readings = [(1, 100), (3, 90), (10, 40), (30, 12), (100, 10)]
    rows = [f"{name},{ab2},{value},7" for name in (HOSTILE, "<b>B") for ab2, value in readings]
    user.upload(f"{HOSTILE}.csv", "\n".join([f"station,AB/2 (m),rhoa (ohm m),{HOSTILE}", *rows]).encode())
    expect(user.task.locator("figcaption")).to_contain_text(HOSTILE)
    expect(user.task.get_by_role("group", name="How the file was read")).to_contain_text(HOSTILE)
    user.task.get_by_label("Sounding, of 2").select_option("<b>B")
    expect(user.task.locator("figcaption")).to_contain_text("<b>B")
    user.task.get_by_label("Sounding, of 2").select_option("All 2 together")
    expect(user.task.get_by_role("group", name="Soundings")).to_contain_text(HOSTILE)
    expect(user.task.locator(".plot image").first).to_be_visible()
    user.task.locator(".plot").first.hover()
    expect(user.task.locator(".readout").first).to_contain_text("Resistivity")
    user.task.get_by_text("Values and their errors").click()
    expect(user.task.get_by_role("group", name="Values")).to_contain_text(HOSTILE)
    expect(user.task.locator("img, b")).to_have_count(0)


def test_a_refused_file_asks_for_its_options_and_the_next_file_forgets_them(visit):
    user = visit("#loops/invert", refusals=[422])
    meter = b"x,HCP0.32 (mS/m),HCP0.71 (mS/m),HCP1.18 (mS/m)\n0,21.4,26.0,29.3\n"
    user.upload("meter.csv", meter)
    expect(user.input("frequency")).to_have_attribute("aria-invalid", "true")
    user.type("frequency", "30000")
    user.type("height", "0")
    user.input("height").press("Enter")
    expect(user.task.get_by_role("group", name="Fitted model")).to_be_visible()
    assert set(np.ravel(user.request()["coils"]["frequency"])) == {30000}
    user.upload("poem.txt", b"Not a table\nat all\n")
    expect(user.banner).to_be_visible()
    expect(user.input("frequency")).to_have_value("")
    expect(user.task.locator(".plot, .table")).to_have_count(0)


def test_a_tow_leads_to_the_bottom_that_made_it(visit):
    user = visit("#acoustics/invert")
    user.upload("tow.csv", (EXAMPLES / "tow.csv").read_bytes())
    expect(user.notes("water_speed")).to_contain_text("does not say")
    user.type("water_speed", "1500")
    user.press("Invert")
    expect(user.notes("uncertainty.source_height")).to_contain_text("taken as exact")
    user.type("uncertainty.source_height", "0.3")
    user.press("Invert")
    expect(user.task.get_by_role("group", name="Geometry")).to_contain_text("Source's height")
    user.press("Fit layers to this")
    assert "error_patterns" in user.request()["estimate"]
    user.press("Edit this model")
    assert user.banner.all_inner_texts() == []
    sediment, basement = user.request()["model"]["layers"]
    np.testing.assert_allclose(
        [sediment["thickness"], sediment["speed"], basement["speed"]], [10, 1550, 1800], rtol=0.01
    )


def test_every_other_result_can_be_carried_on(visit):
    user = visit("#loops/invert")
    steps = [
        ((), ["Edit this model", "Model it forward"], "Coupling"),
        (("CSEM", "Invert fields"), ["Edit this model", "Model it forward"], "Fields"),
        (("Filters",), ["Compare with published filters"], "Compare"),
    ]
    for tabs, buttons, task in steps:
        user.open(*tabs)
        user.press(*buttons)
        expect(user.page.get_by_role("tab", name=task, exact=True, selected=True)).to_be_focused()
        assert user.banner.all_inner_texts() == []
        expect(user.task.locator(".plot").first).to_be_visible()
    user.open("Loops")
    expect(user.input("coils.separation")).to_have_value("100")
    assert user.task.locator(".plot").first.locator(".pinned circle").count() == 12


def test_a_dropped_environment_opens_as_an_image_whose_profile_can_be_edited(visit):
    user = visit("#resistivity/forward", refusals=[422])
    user.drop({"shelf.env": (EXAMPLES / "shelf.env").read_text()})
    expect(user.input("model.water.profile")).to_have_value("0, 1520\n20, 1518\n40, 1495\n100, 1490")
    expect(user.task.locator(".plot image").first).to_be_visible()
    user.type("model.water.profile", "0\t1500\n100\t1510")
    request = user.request()
    assert (request["model"]["water"]["profile"], request["source_depth"]) == ([[0, 1500], [100, 1510]], 60)
    assert request["model"]["layers"][0]["density_bottom"] == 1700
    user.drop({"bad.env": "'t'\n50\n1\n'QVW'\n"})
    expect(user.page.locator("#notice")).to_contain_text("Line 4")
