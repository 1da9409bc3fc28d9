"""Interpretation by hand. What the page shows is checked against misfits and fits made here from the forward route."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.optimize import least_squares

from tests.browser.user import EXAMPLES, packed

SPACINGS = np.geomspace(1, 300, 14).round(1)
ARRAY = {"type": "wenner", "a": SPACINGS.tolist()}
# A model is its resistivities, and then its thicknesses.
TRUTH = np.array([200, 20, 500, 4, 16.0])
ERROR = 0.02
SPOILED = 5
# The page shows a misfit with three digits, and a parameter with four.
THREE_DIGITS, FOUR_DIGITS = 6e-3, 6e-4


def layers_of(model):
    resistivities, thicknesses = np.split(np.asarray(model, float), [len(model) // 2 + 1])
    pairs = zip(resistivities, [*thicknesses, None], strict=True)
    return [{"resistivity": resistivity, "thickness": thickness} for resistivity, thickness in pairs]


class Sounding:
    """Exact readings over TRUTH, but for one that is too high by a `factor`."""

    def __init__(self, client, factor=1.0):
        self.client = client
        self.observed = self.curve(TRUTH)
        self.observed[SPOILED] *= factor

    def curve(self, model, spacings=SPACINGS):
        body = {"model": {"layers": layers_of(model)}, "array": ARRAY | {"a": list(spacings)}}
        response = self.client.post("/v1/resistivity/forward", json=body)
        return np.array(response.raise_for_status().json()["apparent_resistivity"]["value"])

    def misfit(self, model, without=()):
        """The rms (%) and chi squared, to the digits that the page shows."""
        ratio = np.delete(self.curve(model) / self.observed, list(without))
        misfit = 100 * np.sqrt(np.mean((ratio - 1) ** 2)), np.mean((np.log(ratio) / ERROR) ** 2)
        return pytest.approx(misfit, rel=THREE_DIGITS)

    def best(self, held, without=()):
        """The model that fits best, with the values that are `held` by their index."""
        free = [index for index in range(TRUTH.size) if index not in held]

        def model(logarithms):
            values = dict(zip(free, np.exp(logarithms), strict=True)) | held
            return np.array([values[index] for index in range(TRUTH.size)])

        def residuals(logarithms):
            return np.delete(np.log(self.curve(model(logarithms)) / self.observed), list(without))

        return model(least_squares(residuals, np.log(TRUTH[free]), diff_step=1e-5).x)

    def edit(self, visit, **options):
        body = {"array": ARRAY, "apparent_resistivity": self.observed.tolist(), "relative_error": ERROR, "layers": 3}
        user = visit(f"#resistivity/invert/{packed({'body': body, 'pins': []})}", **options)
        user.press("Edit this model")
        return user


@pytest.fixture
def exact(service):
    return Sounding(service.client)


@pytest.fixture
def spoiled(service):
    return Sounding(service.client, factor=1.5)


def cell(user, label):
    return user.task.get_by_role("textbox", name=label, exact=True)


def enter(user, label, text):
    cell(user, label).fill(text)
    keys(user, "Enter")


def keys(user, *names):
    for name in names:
        user.page.keyboard.press(name)
    user.wait()


def tab_to(user, target, key="Tab"):
    for _ in range(60):
        if target.evaluate("(element) => element === document.activeElement"):
            return
        user.page.keyboard.press(key)
    raise AssertionError(f"{key} does not reach {target}.")


def column(user, name):
    inputs = user.task.get_by_role("textbox", name=re.compile(rf"^Layer \d+ {name}$"))
    return np.array([float(each.input_value()) for each in inputs.all()])


def model_of(user):
    return np.concatenate([column(user, "resistivity"), column(user, "thickness")])


def misfit_of(user, part=".misfit"):
    return tuple(map(float, re.search(r"(\S+) % rms, χ² (\S+)", user.task.locator(part).inner_text()).groups()))


def slider(user, name):
    return user.task.get_by_role("slider", name=name, exact=True)


def middle(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def plot(user, title):
    heading = user.page.get_by_role("heading", name=title, exact=True)
    return user.task.locator(".panel").filter(has=heading).locator(".plot")


def reading(user, index):
    return middle(user.task.locator(".plot").first.locator(".points circle").nth(index))


def drag(user, name, by, release=True):
    start = middle(slider(user, name))
    user.page.mouse.move(*start)
    user.page.mouse.down()
    user.page.mouse.move(*(start + by), steps=6)
    if release:
        user.page.mouse.up()
    user.wait()


def readout(chart):
    return [float(line.rsplit(" ", 1)[1]) for line in chart.locator(".readout div").all_inner_texts()[-2:]]


def points_by_keys(user, title, count):
    """The [x or y, point] of a plot's last curve, as its readout gives them."""
    chart, points = plot(user, title), []
    for _ in range(count):
        chart.press("ArrowRight")
        points.append(readout(chart))
    return np.array(points).T


def test_the_curve_and_the_misfit_follow_a_drag_before_it_ends(visit, exact):
    user = exact.edit(visit)
    np.testing.assert_allclose(model_of(user), TRUTH, rtol=FOUR_DIGITS)
    left, right = (middle(slider(user, f"Resistivity of layer {number}"))[0] for number in (2, 1))
    # Half way from 20 to 200 on a logarithmic axis.
    drag(user, "Resistivity of layer 2", [(right - left) / 2, 0], release=False)
    dragged = model_of(user)
    assert dragged[1] == pytest.approx(np.sqrt(20 * 200), rel=0.02)
    np.testing.assert_allclose(np.delete(dragged, 1), np.delete(TRUTH, 1), rtol=FOUR_DIGITS)
    assert misfit_of(user) == exact.misfit(dragged)
    spacings, drawn = np.log(user.read_off(".line"))
    np.testing.assert_allclose(np.exp(np.interp(np.log(SPACINGS), spacings, drawn)), exact.curve(dragged), rtol=0.01)
    user.page.mouse.up()
    user.press("Undo")
    np.testing.assert_allclose(model_of(user), TRUTH, rtol=FOUR_DIGITS)
    expect(user.button("Undo")).to_be_disabled()
    user.press("Redo")
    assert misfit_of(user) == exact.misfit(dragged)


def test_an_interface_moves_alone_and_a_refit_brings_it_back(visit, exact):
    user = exact.edit(visit)
    drag(user, "Base of layer 1", [0, 40])
    moved, depths = model_of(user), column(user, "depth of base")
    assert depths[0] > 5
    np.testing.assert_allclose(depths, [moved[3], 20], rtol=FOUR_DIGITS)
    assert misfit_of(user) == exact.misfit(moved)
    for part in user.task.get_by_role("table", name="Layers"), plot(user, "Sounding"), plot(user, "Model"):
        expect(part).to_be_in_viewport(ratio=1)
    user.press("Refit")
    np.testing.assert_allclose(model_of(user), TRUTH, rtol=FOUR_DIGITS)
    user.press("Undo")
    np.testing.assert_array_equal(model_of(user), moved)


def test_a_locked_parameter_is_moved_by_neither_a_drag_nor_a_refit(visit, exact):
    user = exact.edit(visit)
    enter(user, "Layer 2 resistivity", "30")
    user.press("Lock layer 2 resistivity")
    drag(user, "Resistivity of layer 2", [40, 0])
    expect(cell(user, "Layer 2 resistivity")).to_have_value("30")
    user.press("Refit")
    best = exact.best({1: 30})
    np.testing.assert_allclose(model_of(user), best, rtol=5e-3)
    assert misfit_of(user) == exact.misfit(best)
    enter(user, "Layer 2 resistivity bounds", "5 to 10")
    expect(user.task.locator(".fault:visible")).to_contain_text("The value is locked at 30.")
    user.press("Lock layer 2 resistivity", "Refit")
    np.testing.assert_allclose(model_of(user), TRUTH, rtol=FOUR_DIGITS)


def test_bounds_hold_a_drag_and_a_refit_and_say_what_they_move(visit, exact):
    user = exact.edit(visit)
    enter(user, "Layer 2 resistivity bounds", "25 to 40")
    expect(user.task.get_by_text("Layer 2 resistivity was moved from 20 to 25")).to_be_visible()
    drag(user, "Resistivity of layer 2", [150, 0])
    expect(cell(user, "Layer 2 resistivity")).to_have_value("40")
    refusals = [
        ("Layer 2 resistivity", "50", "It can be 25 to 40."),
        ("Layer 2 resistivity bounds", "40 to 25", "Give two rising numbers"),
        ("Layer 1 depth of base", "25", "It can be 0.001 to 20."),
        ("Layer 1 thickness", "<b>4</b>", "“<b>4</b>” is not a number."),
    ]
    for label, text, reason in refusals:
        before = cell(user, label).input_value()
        enter(user, label, text)
        expect(user.task.locator(".fault:visible")).to_contain_text(f"{label} was not changed. {reason}")
        expect(cell(user, label)).to_have_value(before)
    user.press("Refit")
    np.testing.assert_allclose(model_of(user), exact.best({1: 25}), rtol=5e-3)


def test_a_clicked_reading_is_left_out_of_the_misfit_and_the_refit(visit, spoiled):
    user = spoiled.edit(visit)
    assert misfit_of(user) == spoiled.misfit(model_of(user))
    user.press("Pin")
    user.page.mouse.click(*reading(user, SPOILED))
    user.wait()
    expect(user.task.get_by_text(f"Left out: reading {SPOILED + 1}.")).to_be_visible()
    assert misfit_of(user) == spoiled.misfit(model_of(user), without=[SPOILED])
    assert misfit_of(user, ".pins") == misfit_of(user)
    user.press("Refit")
    np.testing.assert_allclose(model_of(user), TRUTH, rtol=FOUR_DIGITS)
    user.page.mouse.click(*reading(user, SPOILED))
    user.wait()
    assert misfit_of(user) == spoiled.misfit(TRUTH)


def test_the_keyboard_alone_moves_locks_bounds_masks_refits_and_undoes(visit, spoiled):
    user = spoiled.edit(visit)
    fitted = model_of(user)
    tab_to(user, plot(user, "Sounding"))
    keys(user, *["ArrowRight"] * (SPOILED + 1), "Enter")
    expect(plot(user, "Sounding")).to_be_focused()
    expect(plot(user, "Sounding").locator(".readout")).to_contain_text(f"Reading {SPOILED + 1}, left out")

    tab_to(user, slider(user, "Resistivity of layer 1"))
    keys(user, "ArrowRight", "Shift+ArrowRight", "Tab", "ArrowDown")
    expect(slider(user, "Base of layer 1")).to_be_focused()
    moved = model_of(user)
    step = 0.05 * min(fitted[3:])
    np.testing.assert_allclose(moved, fitted * [1.05**6, 1, 1, 1, 1] + [0, 0, 0, step, -step], rtol=3e-3)
    assert misfit_of(user) == spoiled.misfit(moved, without=[SPOILED])

    tab_to(user, cell(user, "Layer 1 resistivity"), "Shift+Tab")
    keys(user, "2", "2", "0", "Tab", "Space")
    expect(user.button("Lock layer 1 resistivity")).to_have_attribute("aria-pressed", "true")
    tab_to(user, cell(user, "Layer 3 resistivity bounds"))
    user.page.keyboard.type("100 to 300\n")
    tab_to(user, user.button("Refit"))
    user.wait()
    before = model_of(user)
    keys(user, "Enter")
    refitted = model_of(user)
    np.testing.assert_allclose(refitted, spoiled.best({0: 220, 2: 300}, without=[SPOILED]), rtol=5e-3)

    keys(user, "Control+z")
    np.testing.assert_array_equal(model_of(user), before)
    keys(user, "Control+Shift+z")
    np.testing.assert_array_equal(model_of(user), refitted)
    keys(user, *["Control+z"] * 8)
    np.testing.assert_array_equal(model_of(user), fitted)
    assert misfit_of(user) == spoiled.misfit(fitted)


def test_models_with_different_numbers_of_layers_are_compared_by_their_ratios(visit, exact):
    user = exact.edit(visit)
    user.press("Pin", "Split layer 2")
    np.testing.assert_allclose(model_of(user), [200, 20, 20, 500, 4, 8, 8], rtol=FOUR_DIGITS)
    enter(user, "Layer 3 resistivity", "60")
    enter(user, "Layer 3 depth of base", "30")
    other = [200, 20, 60, 500, 4, 8, 18]
    assert misfit_of(user) == exact.misfit(other)
    tops = {plot(user, title).bounding_box()["y"] for title in ("Sounding", "Model", "Ratio of resistivities")}
    assert len(tops) == 1

    ratios, depths = points_by_keys(user, "Ratio of resistivities", 10)
    np.testing.assert_allclose(ratios[::2], [1, 1, 60 / 20, 60 / 500, 1], rtol=FOUR_DIGITS)
    np.testing.assert_allclose(depths[2::2], [4, 12, 20, 30], rtol=FOUR_DIGITS)

    chart = plot(user, "Ratio of curves")
    chart.hover(position={"x": 0.6 * chart.bounding_box()["width"], "y": 20})
    spacing, ratio = readout(chart)
    assert ratio > 1.1
    assert ratio == pytest.approx((exact.curve(other, [spacing]) / exact.curve(TRUTH, [spacing]))[0], rel=2e-3)

    user.task.get_by_label("Layers of a new search").select_option("2")
    user.press("Search")
    assert column(user, "resistivity").size == 2
    assert misfit_of(user) == exact.misfit(model_of(user))
    user.press("Remove Pin 1")
    expect(user.task.get_by_role("heading", name="Ratio")).to_have_count(0)


def test_a_split_layer_is_the_same_earth(visit):
    user = visit("#resistivity/invert")
    user.upload("ves.csv", (EXAMPLES / "schlumberger.csv").read_bytes())
    user.press("Edit this model", "Pin", "Split layer 2")
    assert misfit_of(user) == misfit_of(user, ".pins")
    ratios, _ = points_by_keys(user, "Ratio of resistivities", 10)
    np.testing.assert_array_equal(ratios, 1)


def test_the_forward_task_divides_its_curve_by_a_pin_of_fewer_layers(visit, exact):
    def state(*model):
        return {"model": {"layers": layers_of(model)}, "array": ARRAY}

    pin = {"name": "Two layers", "path": "/v1/resistivity/forward", "body": state(200, 20, 4)}
    user = visit(f"#resistivity/forward/{packed({'body': state(*TRUTH), 'pins': [pin]})}")
    spacings, ratios = points_by_keys(user, "Ratio of curves", SPACINGS.size)
    np.testing.assert_array_equal(spacings, SPACINGS)
    np.testing.assert_allclose(ratios, exact.observed / exact.curve([200, 20, 4]), rtol=FOUR_DIGITS)


def test_splitting_and_removing_respect_locks_and_bounds(visit, exact):
    user = exact.edit(visit)
    enter(user, "Layer 2 thickness bounds", "10 to 18")
    user.press("Remove layer 1")
    np.testing.assert_allclose(model_of(user), [20, 500, 16], rtol=FOUR_DIGITS)
    user.press("Lock layer 1 thickness", "Split layer 1")
    expect(cell(user, "Layer 2 thickness bounds")).to_have_value("5 to 9")
    expect(user.button("Lock layer 2 thickness")).to_have_attribute("aria-pressed", "true")


def test_a_link_keeps_the_model_its_locks_its_mask_and_its_pins(visit, spoiled):
    user = spoiled.edit(visit)
    pinned = model_of(user)
    user.page.mouse.click(*reading(user, SPOILED))
    user.wait()
    user.press("Pin")
    user.press("Remove layer 3", "Remove layer 2")
    enter(user, "Layer 1 resistivity", "5000")
    user.press("Lock layer 1 resistivity")
    other = visit("#" + user.copy("Link to this page").partition("#")[2])
    expect(other.button("Lock layer 1 resistivity")).to_have_attribute("aria-pressed", "true")
    assert misfit_of(other) == spoiled.misfit([5000], without=[SPOILED])
    assert misfit_of(other, ".pins") == spoiled.misfit(pinned, without=[SPOILED])


def test_a_half_space_that_fits_nothing_can_still_be_dragged(visit, exact):
    user = exact.edit(visit)
    user.press("Remove layer 3", "Remove layer 2")
    enter(user, "Layer 1 resistivity", "50000")
    drag(user, "Resistivity of layer 1", [-30, 0])
    (resistivity,) = model_of(user)
    assert resistivity < 45_000
    assert misfit_of(user) == exact.misfit([resistivity])


def test_a_smooth_model_is_edited_in_a_narrow_window(visit, exact):
    user = exact.edit(visit, size=(400, 800))
    user.press("Pin")
    user.task.get_by_label("Layers of a new search").select_option("A smooth model")
    user.press("Search")
    mesh = column(user, "thickness")
    slider(user, "Resistivity of layer 10").press("PageUp")
    user.wait()
    assert misfit_of(user) == exact.misfit(model_of(user))
    user.press("Refit")
    np.testing.assert_array_equal(column(user, "thickness"), mesh)
    assert misfit_of(user)[1] == pytest.approx(1, abs=0.02)
    assert user.page.evaluate("document.documentElement.scrollWidth") == 400


@pytest.mark.parametrize(("method", "file"), [("loops", None), ("tem", "walk.usf"), ("csem", None), ("joint", None)])
def test_every_method_starts_from_its_fit_and_refits_to_it(visit, method, file):
    user = visit(f"#{method}/invert")
    if file:
        user.upload(file, (EXAMPLES / file).read_bytes())
    chi_squared = float(re.search(r"χ² (\S+)", user.task.locator("figcaption").inner_text())[1])
    user.press("Edit this model")
    assert misfit_of(user)[1] == pytest.approx(chi_squared, rel=THREE_DIGITS)
    drag(user, "Resistivity of layer 3", [-40, 0])
    assert misfit_of(user)[1] > 2 * chi_squared
    user.press("Refit")
    assert misfit_of(user)[1] == pytest.approx(chi_squared, abs=0.01)


def test_a_joint_sounding_masks_the_reading_of_the_method_that_was_clicked(visit):
    user = visit("#joint/invert")
    user.press("Edit this model")
    user.page.mouse.click(*middle(user.task.locator(".plot").nth(1).locator(".points circle").nth(2)))
    user.wait()
    sent = [each for each in user.requests if each.method == "POST"][-1].post_data_json
    assert (sent["resistivity"]["exclude"], sent["tem"]["exclude"]) == ([], [2])
