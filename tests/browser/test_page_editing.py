"""The tabs, the forms and the charts."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.reference import layered

RESISTIVITY = "model.layers.1.resistivity"


def sounding(request, ab2):
    return [layered.ideal_dipole(request["model"], each, 0)[0].real for each in ab2]


def test_every_example_of_every_tab_is_drawn(visit):
    user, titles = visit(), []
    methods = user.page.get_by_role("tablist", name="Methods").get_by_role("tab").all_inner_texts()
    assert methods == ["Resistivity", "Loops", "TEM", "CSEM", "Joint", "Acoustics", "Transforms", "Filters"]
    for method in methods:
        user.open(method)
        for task in user.page.get_by_role("tablist", name=method).get_by_role("tab").all_inner_texts():
            user.open(task)
            examples = user.task.get_by_label("Example")
            # A design takes seconds, so one is enough.
            for index in range(1 if task == "Design" else examples.locator("option:enabled").count()):
                if index:
                    examples.select_option(index=index)
                    user.wait()
                assert user.banner.all_inner_texts() == []
                expect(user.task.locator(".plot :is(.curve, image)").first).to_be_attached()
                titles.append(user.task.locator("figcaption h2").inner_text())
            inputs = user.task.locator("input, select, textarea")
            assert inputs.evaluate_all("all => all.filter(e => !e.labels.length && !e.ariaLabel).length") == 0
    assert len(set(titles)) >= 15


def test_the_curve_follows_an_edit_and_a_pin_stays(visit):
    user = visit()
    before = user.request()
    user.press("Pin")
    user.type(RESISTIVITY, "4")
    after = user.request()
    assert after["model"]["layers"][1] == {"thickness": 40, "resistivity": 4}
    for kind, request in ((":not(.pinned)", after), (".pinned", before)):
        ab2, drawn = (each[::15] for each in user.read_off(kind))
        # A pixel is 2.3 % of AB/2, and 1 % of the resistivity.
        np.testing.assert_allclose(ab2, [1, 10, 100, 1000], rtol=0.023)
        np.testing.assert_allclose(drawn, sounding(request, [1, 10, 100, 1000]), rtol=0.01)
    depths = user.pixels(panel=1)[1]
    assert (np.diff(depths) >= 0).all(), "Depth grows downwards."
    user.press("Remove Pin 1")
    expect(user.task.locator(".plot .pinned")).to_have_count(0)


def test_a_pin_is_drawn_only_on_its_own_quantity(visit):
    user = visit("#csem/forward")
    user.press("Pin")
    user.task.get_by_label("hy", exact=True).check()
    user.wait()
    panels = user.task.locator(".stage .panel").all()
    is_pinned = {panel.locator("h3").inner_text(): panel.locator(".pinned").count() > 0 for panel in panels}
    assert len(is_pinned) == 4
    assert is_pinned == {title: "electric" in title.lower() for title in is_pinned}


def test_layers_arrays_and_axes_can_be_reshaped(visit):
    user = visit()
    user.press("Remove layer 3")
    user.press("Add a layer above layer 2")
    thicknesses = [layer.get("thickness") for layer in user.request()["model"]["layers"]]
    assert thicknesses == [10, 10, None]
    for array in user.input("array.type").locator("option").all_inner_texts()[::-1]:
        user.input("array.type").select_option(array)
        user.wait()
        assert user.banner.all_inner_texts() == []
    user.type("array.ab2.count", "4")
    user.task.get_by_label("AB/2 (m): spacing").select_option("List")
    assert user.request()["array"] == {"type": "schlumberger", "ab2": [1, 10, 100, 1000]}


def test_a_refusal_stands_beside_its_field_until_it_is_mended(visit):
    user = visit(refusals=[422])
    user.type(RESISTIVITY, "-5")
    expect(user.input(RESISTIVITY)).to_have_attribute("aria-invalid", "true")
    expect(user.notes(RESISTIVITY)).to_contain_text("too small")
    expect(user.task.locator(".chart.stale")).to_be_visible()
    expect(user.button("Download")).to_be_disabled()
    user.type(RESISTIVITY, "5")
    expect(user.task.locator("[aria-invalid], .banner, .stale")).to_have_count(0)


def test_what_is_not_a_number_is_never_guessed_at(visit):
    user = visit()
    sent = len(user.requests)
    for path, text in [(RESISTIVITY, "1,5"), (RESISTIVITY, "12 m"), (RESISTIVITY, "1e999"), ("array.mn2", "0,5")]:
        user.type(path, text)
        expect(user.input(path)).to_have_attribute("aria-invalid", "true")
    # The browser fetches the page's icon whenever it likes.
    assert [each.url for each in user.requests[sent:] if not each.url.endswith("/icon.svg")] == []


def test_the_json_reaches_fields_that_have_no_input(visit):
    user = visit(refusals=[422])
    user.task.get_by_text("Request as JSON").click()
    raw = user.task.get_by_label("Request as JSON")
    request = '{"model": {"layers": [{"resistivity": 42}]}, "array": {"type": "wenner", "a": [1, 2]}, "%s": []}'
    for text, fault in [("{", "not JSON"), ("[]", "one JSON object"), (request % "jacobean", "Did you mean")]:
        raw.fill(text)
        expect(user.task.locator(".raw .fault")).to_contain_text(fault)
    raw.fill(request % "jacobian")
    expect(user.banner).to_have_count(0)
    expect(user.input("model.layers.0.resistivity")).to_have_value("42")
    expect(user.task.get_by_text("Only in the JSON")).to_contain_text("jacobian")


def test_a_missed_accuracy_is_marked_and_explained(visit):
    user = visit("#csem/forward")
    user.task.locator("summary", has_text="Accuracy").click()
    user.type("rtol", "1e-14")
    expect(user.notes("rtol")).to_contain_text("accuracy")
    expect(user.task.locator(".plot .marks").first).to_be_visible()
    user.press("1 warning")
    expect(user.task.get_by_role("list", name="Warnings")).to_be_in_viewport()


def test_the_keyboard_reaches_the_tabs_and_the_values(visit):
    user = visit()
    user.task.locator(".plot").first.focus()
    for _ in range(16):
        user.page.keyboard.press("ArrowRight")
    expected = sounding(user.request(), [10])[0]
    expect(user.task.locator(".readout").first.locator("div")).to_contain_text([": 10", f": {expected:.5g}"])
    user.page.get_by_role("tab", name="Resistivity").focus()
    for key, name in [("ArrowRight", "Loops"), ("Home", "Resistivity"), ("ArrowRight", "Loops")]:
        user.page.keyboard.press(key)
        expect(user.page.get_by_role("tab", name=name, selected=True)).to_be_focused()
    user.wait()
    user.button("Add a layer above layer 1").press("Enter")
    expect(user.button("Add a layer above layer 1")).to_be_focused()


@pytest.mark.parametrize("size", [(768, 1024), (1024, 768)])
def test_a_tablet_has_room_for_everything(visit, size):
    user = visit("#acoustics/reflection", size=size, touch=True)
    assert user.page.evaluate("document.documentElement.scrollWidth") == size[0]
    controls = user.page.locator(":is(button, select, input[type=text], summary):visible")
    assert min(controls.evaluate_all("all => all.map(each => each.offsetHeight)")) >= 40
    cut = "all => all.filter(each => each.scrollWidth > each.clientWidth).map(each => each.outerHTML)"
    assert user.page.locator(":is(input, [role=tablist]):visible").evaluate_all(cut) == []
    expect(user.input("model.layers.0.speed")).to_be_in_viewport()
    user.task.locator(".plot").first.tap()
    expect(user.task.locator(".readout").first).to_contain_text("Bottom loss")
