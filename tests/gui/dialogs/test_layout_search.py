import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from gui.dialogs.layout_search import LayoutDialog
from tests.gui.pixels import near, shows
from tests.sky import beam, grid
from tests.support import design, pencil, uniform

LINE = design(uniform(16, 0.65), pencil(90, 6, -18))


def opened(user, effort):
    user.click(user.window.array_panel.search)
    dialog = user.dialog(LayoutDialog)
    user.type("layout.effort", effort)
    return dialog


def test_the_elements_move_stop_keeps_the_best_and_accepting_is_one_step(start):
    user = start(LINE)
    window, dialog = user.window, opened(user, "1000")
    before = window.drawing.pixel_of(3)
    user.click(dialog.search)
    user.wait(lambda: window.session.result.design.array.positions and window.drawing.pixel_of(3) != before)
    assert dialog.search.text() == "&Stop" and not window.document.is_modified
    user.click(dialog.search)
    user.wait(dialog.accept_button.isEnabled)
    chosen = dialog.chosen
    assert "not proven" in dialog.verdict.text()
    user.click(dialog.accept_button)
    assert user.result().metrics.mask_margin_db == chosen.margin_db > chosen.margin_before_db + 3
    user.idle()
    assert window.document.pins[0].design.array == LINE.array
    assert shows(user.cartesian, window.theme.colours.series[0], 90 - np.degrees(np.arcsin(1.43 / 10.4)), -13.15)
    user.press("Ctrl+Z")
    assert user.design == LINE and not window.document.pins and not window.document.is_modified


def test_cancelling_a_search_leaves_the_design(start):
    user = start(job := design(grid(5, step=0.7), beam(0, 0, 25, -16)))
    dialog = opened(user, "1000")
    user.click(dialog.search)
    user.wait(lambda: user.design.array.points)
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    user.idle()
    assert user.result().design == job and not user.window.document.is_modified


@pytest.mark.soak
def test_an_impossible_request_is_explained_and_the_count_has_its_curve(start):
    user = start(LINE)
    dialog = opened(user, "0.02")
    user.type("layout.min_gap", "0.9")
    user.click(dialog.search)
    user.wait(lambda: "Least gap: 16 elements do not fit" in dialog.verdict.text())
    assert user.design == LINE and not dialog.accept_button.isEnabled()
    user.type("layout.min_gap", "")
    user.choose("layout.vary", "Fewest elements")
    user.click(dialog.search)
    user.wait(dialog.accept_button.isEnabled)
    assert user.result().design.array.size < 16 and near(dialog.curve, user.window.theme.colours.accent).sum() > 150
    dialog.reject()


def test_a_changed_request_takes_back_the_answer_and_no_trial_is_saved(start):
    user = start(LINE)
    dialog = opened(user, "0.01")
    user.click(dialog.search)
    user.wait(dialog.accept_button.isEnabled)
    assert user.design != LINE == user.window.document.whole
    user.type("layout.min_gap", "0.58")
    user.wait(lambda: user.design == LINE)
    assert dialog.isVisible() and not dialog.accept_button.isEnabled()
    assert dialog.height() >= dialog.heightForWidth(dialog.width())
    dialog.reject()
