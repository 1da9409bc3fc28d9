"""The page's own words and counts, its downloads, and the files of TEM and of joint inversions."""

import codecs

import numpy as np
from playwright.sync_api import expect

from schemas.resistivity import ResistivityRequest
from tests.browser.user import EXAMPLES


def choose_files(user, *names):
    user.task.locator("input[type=file]").set_input_files([EXAMPLES / name for name in names])
    expect(user.task.locator(".file-name")).to_have_text(", ".join(names))
    user.wait()


def fitted(user, column):
    cells = user.task.get_by_role("group", name="Fitted model").locator(f"tbody td:nth-child({column})")
    return [float(text.split()[0]) for text in cells.all_inner_texts() if text != "half-space"]


def called(user, module, name, *arguments):
    code = "async ([module, name, given]) => (await import(new URL(module, document.querySelector('script').src)))"
    return user.page.evaluate(f"{code}[name](...given)", [module, name, arguments])


def test_a_refusal_has_the_label_of_its_input_and_stands_once(visit):
    user = visit(refusals=[422])
    user.type("model.layers.1.resistivity", "-5")
    expect(user.notes("model.layers.1.resistivity")).to_contain_text("Layer 2 resistivity: It is too small.")
    expect(user.banner).to_have_text("Check Layer 2 resistivity.")
    user.press("Layer 2 resistivity")
    expect(user.input("model.layers.1.resistivity")).to_be_focused()


def test_an_empty_input_shows_its_default(visit):
    user = visit()
    assert float(user.input("rtol").get_attribute("placeholder")) == ResistivityRequest.model_fields["rtol"].default


def test_messages_count_from_one_and_intervals_have_their_digits(visit):
    user = visit()
    messages = {
        "Sounding 0, and 2 more of the 9: The readings at index 0, 11 are far.": (
            "Sounding 1, and 2 more of the 9: The readings numbered 1, 12 are far."
        ),
        "A bound set model.layers.0.thickness, model.layers.2.speed.": "A bound set layer 1 thickness, layer 3 speed.",
        "At index 3: it is over 100.": "At value 4: it is over 100.",
        "It differs from sounding 0.": "It differs from sounding 1.",
        "Sounding 1 has 2 runs of times, in 'at index 0'.": "Sounding 1 has 2 runs of times, in 'at index 0'.",
    }
    assert {text: called(user, "wording.js", "reworded", text) for text in messages} == messages
    intervals = {(1549.96, 1550.03): "1549.96 to 1550.03", (1554, 1556): "1554 to 1556", (16.04, 19.51): "16 to 19.5"}
    assert {ends: called(user, "numbers.js", "between", *ends, 3) for ends in intervals} == intervals


def test_a_warning_stands_once_and_a_table_is_named_and_marked_for_excel(visit, service):
    user = visit("#resistivity/invert")
    readings = [(1, 100), (3, 90), (10, 40), (30, 12), (100, 10)]
    rows = [f"{name},{ab2},{value}" for name in ("Århus/1", "井戸") for ab2, value in readings]
    user.upload("Søby.v2.csv", "\n".join(["station,AB/2 (m),rhoa (ohm m)", *rows]).encode())
    expect(user.notes("relative_error")).to_contain_text("Give “Relative error” or “Absolute error”.")
    assert user.task.inner_text().count("were taken to have errors") == 1
    assert user.download("Layers (CSV)").suggested_filename == "Søby.v2-Århus_1-resistivity-invert-layers.csv"
    user.task.get_by_label("Sounding, of 2").select_option("All 2 together")
    expect(user.notes("relative_error")).to_contain_text("Sounding 1, and 1 more of the 2")
    saved = user.download("Table (CSV)")
    served = service.client.post("/v1/resistivity/invert", params={"format": "csv"}, json=user.request()).content
    assert saved.suggested_filename == "Søby.v2-resistivity-invert.csv"
    assert served.startswith(b"sounding,")
    assert "\r\n0,Århus/1,".encode() in served
    assert saved.path().read_bytes() == codecs.BOM_UTF8 + served
    user.task.get_by_text("Values and their errors").click()
    expect(user.task.get_by_role("group", name="Values").locator("td:first-child")).to_have_text([*"1111122222"])


def test_all_that_a_file_lacks_is_asked_for_beside_its_inputs(visit):
    user = visit("#loops/invert", refusals=[422])
    user.upload("bird.csv", b"x,I_380,Q_380,I_1800,Q_1800\n0,12,80,60,210\n")
    expect(user.banner).to_have_text("Check Orientation, Separation, Height, Unit.")
    for name in ("orientation", "separation", "height", "unit"):
        expect(user.notes(name)).to_contain_text(f"Give “{name.capitalize()}”")
    user.open("Acoustics", "Invert a field")
    choose_files(user, "tow.csv")
    expect(user.notes("water_speed")).to_contain_text("Water speed: The file does not say.")


def test_a_usf_file_gives_the_earth_that_made_it(visit):
    user = visit("#tem/invert")
    choose_files(user, "walk.usf")
    np.testing.assert_allclose(fitted(user, 2), [18, 35], rtol=0.05)
    np.testing.assert_allclose(fitted(user, 3), [120, 12, 60], rtol=0.1)
    expect(user.task.locator("figure")).to_contain_text("System 2")


def test_a_towed_survey_with_its_system_opens_as_a_section(visit):
    user = visit("#tem/invert")
    choose_files(user, "towed.gex", "towed.xyz")
    expect(user.task.locator("figcaption")).to_contain_text("40 soundings, tied together")
    user.press("100 1")
    expect(user.task.locator("figcaption")).to_contain_text("It is sounding 1 of 40.")
    assert user.download("Picture (PNG)").suggested_filename == "towed-tem-invert.png"


def test_the_files_of_two_methods_are_inverted_together(visit):
    user = visit("#joint/invert")
    choose_files(user, "well.csv", "walk.usf")
    expect(user.task.locator("figcaption")).to_contain_text("Joint sounding: Synthetic")
    expect(user.task.get_by_role("group", name="Methods").locator("td:first-child")).to_have_text(
        ["Resistivity", "TEM"]
    )
    np.testing.assert_allclose(fitted(user, 3), [120, 12, 60], rtol=0.05)
