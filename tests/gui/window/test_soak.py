"""Thousands of seeded random actions on the real window. pytest-qt fails the test on any exception in a slot."""

import gc
import os
import random
import sys

import numpy as np
import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QObject, QPoint, Qt
from PySide6.QtTest import QTest

from engine import InputError, SolverError
from gui.dialogs.messages import Button
from gui.panels.shapes import SHAPES
from gui.plots.sky.grips import handles_of, region_grips
from gui.widgets.fields import TypedEditor
from tests.sky import beam, cone, grid, towards
from tests.support import design, pencil, sector, uniform

STEPS = int(os.environ.get("SOAK_STEPS", "2400"))
TYPED = {
    "array.count": ["1", "2", "5", "8", "13", "20", "0", "x", "9999"],
    "array.spacing": ["0.25", "0,5", "0.5", "0.8", "-1"],
    "array.frequency_hz": ["10 GHz", "2.4 GHz", "", "3"],
    "array.failed": ["", "", "2", "1 3", "99"],
    "target.look_deg": ["0", "45", "60", "90", "-20", "400"],
    "target.sidelobe_db": ["-15", "-30", "-60", "5"],
}


class Monkey:
    def __init__(self, user, answers, seed):
        self.answers = answers
        self.user, self.window, self.random = user, user.window, random.Random(seed)
        self.actions = [getattr(self, name) for name in dir(self) if name.startswith("do_")]

    def _spot(self):
        target, random = self.user.design.target, self.random
        spots = [
            (random.uniform(*self.user.design.angle_range), random.uniform(-80, 0)),
            (self.user.design.look_deg, 2.5),
        ]
        spots += [(random.choice([*null.span, sum(null.span) / 2]), null.level_db or -20) for null in target.nulls]
        spots += [(row.to_deg, row.max_db) for row in target.mask if isinstance(row.max_db, float)]
        return random.choice(spots)

    def do_type(self):
        key = self.random.choice(list(TYPED))
        if key not in ("array.count", "array.spacing") or self.user.design.array.layout == "spacing":
            self.user.type(key, self.random.choice(TYPED[key]))

    def do_drag(self):
        self.user.drag(self.random.choice(self.window.patterns.plots), self._spot(), self._spot(), steps=3)

    def do_add_or_delete(self):
        plot, target = self.user.cartesian, self.user.design.target
        if len(target.nulls) + len(target.mask) < 5:
            modifier = self.random.choice([Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier])
            QTest.mouseDClick(plot.viewport(), Qt.MouseButton.LeftButton, modifier, plot.pixel_of(*self._spot()))
        QTest.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=plot.pixel_of(*self._spot()))
        if self.random.random() < 0.6:
            QTest.keyClick(plot, Qt.Key.Key_Delete)

    def do_move_element(self):
        drawing, size = self.window.drawing, self.user.design.array.size
        self.user.drag_pixels(drawing, *(drawing.pixel_of(self.random.randrange(size)) for _ in range(2)), steps=2)
        self.answers[:] = [self.random.choice([Button.Ok, Button.Cancel])]
        self.user.click(self.window.array_panel.tabs.buttons[self.random.choice(["spacing", "segments", "positions"])])

    def do_method(self):
        self.user.click(self.random.choice(list(self.user.show(self.window.method_panel).tabs.buttons.values())))

    def do_shape(self):
        self.user.choose("target.shape", self.random.choice(list(SHAPES.values())))

    def do_undo_or_redo(self):
        for _ in range(self.random.randint(1, 4)):
            self.user.command(self.random.choice(["Undo", "Undo", "Redo"]))

    def do_change_tab(self):
        tabs = self.random.choice([self.window.views, self.window.side])
        self.user.show(tabs.widget(self.random.randrange(tabs.count())))

    def do_switch_section(self):
        section = self.random.choice(
            [self.window.bench.hardware, self.window.bench.tolerance, self.window.real_array.band]
        )
        self.user.click(self.user.show(section).switch)

    def do_command(self):
        names = [
            "Pin",
            "Unpin all",
            "Marker",
            "Degrees",
            "u, with the invisible region",
            "dB from the peak",
            "dBi",
            "Cancel solving",
            "Solve again",
            "From the axis, 0° to 180°",
            "From broadside, −90° to +90°",
        ]
        self.user.command(self.random.choice(names))


class SkyMonkey(Monkey):
    """It also goes to a line and back, with whatever is pinned, selected or half solved."""

    def _pixel(self):
        sky, job = self.window.sky.map, self.user.design
        points = [
            towards(self.random.uniform(-100, 100), self.random.uniform(-90, 90)),
            job.look,
            self.window.sky.cut.knob,
        ]
        for grip in region_grips(job):
            points += [job.patch(job.get(grip.key)[grip.row]).middle, *list(handles_of(job, grip).values())[:2]]
        pixel = sky.frame.pixels(self.random.choice(points))
        return QPoint(*np.nan_to_num(pixel, nan=5).astype(int).clip(1, 2000).tolist())

    def do_type(self):
        panels = self.window.array_panel, self.window.sky_target, self.window.sky.controls
        editor = self.random.choice(
            [
                each
                for panel in panels
                for each in panel.findChildren(TypedEditor)
                if each.isVisible() and each.isEnabled()
            ]
        )
        values = ["2", "3", "5", "0.5", "0.4", "-20", "", "x", "1x2"] + ["30", "-45", "95"] * (
            "array" not in editor.objectName()
        )
        self.user.type(editor, "10 GHz" if "frequency" in editor.objectName() else self.random.choice(values))

    def do_drag(self):
        self.user.drag_pixels(self.window.sky.map, self._pixel(), self._pixel(), steps=3)

    def do_add_or_delete(self):
        sky = self.window.sky.map
        if len(region_grips(self.user.design)) < 4:
            self.random.choice(self.window.sky_target.add.menu().actions()[:-1]).trigger()
        self.random.choice([QTest.mouseClick, QTest.mouseDClick])(sky, Qt.MouseButton.LeftButton, pos=self._pixel())
        QTest.mouseRelease(sky, Qt.MouseButton.LeftButton)
        QTest.keyClick(sky, self.random.choice([Qt.Key.Key_Delete, Qt.Key.Key_Delete, Qt.Key.Key_Space, Qt.Key.Key_Up]))

    def do_move_element(self):
        self.window.sky.reveal(editor := self.window.sky.elements)
        first, second = (editor.pixel_of(self.random.randrange(self.user.design.array.size)) for _ in range(2))
        self.user.drag_pixels(editor, first + QPoint(self.random.choice([0, 14]), 0), second + QPoint(7, 9), steps=2)
        QTest.keyClick(editor, self.random.choice([Qt.Key.Key_Space, Qt.Key.Key_Left, Qt.Key.Key_Escape]))
        self.window.sky.reveal(self.random.choice(self.window.sky.pictures))

    def do_change_layout(self):
        self.answers[:] = [Button.Ok]
        self.user.click(self.random.choice(list(self.window.array_panel.tabs.buttons.values())))

    def do_shape(self):
        box = self.user.field(self.random.choice(["target.shape", "target.way", "Projection"]))
        self.user.choose(box, box.itemText(self.random.randrange(box.count())))


def check_nothing_stale_is_current(user):
    window, session = user.window, user.window.session
    assert (
        session.error is None
        or isinstance(session.error, InputError | SolverError)
        or "Cancelled" in repr(session.error)
    )
    if window.status.verdict.text().startswith(("✓", "✕ Misses")):
        assert session.result.design == user.design
        if user.design.array.is_line:
            assert any(trace.pattern is session.result.pattern for trace in user.cartesian.shown.traces)
        else:
            assert window.sky.map.shown.pattern is session.result.real_pattern


def footprint(user, first):
    """Python's allocated blocks and Qt's objects, in the same state each time."""
    user.command("Unpin all")
    user.window.document.replace(first, None)
    user.result()
    user.idle()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    return sys.getallocatedblocks(), len(user.window.findChildren(QObject))


@pytest.mark.soak
def test_soak(start, answers):
    first = design(uniform(12), pencil(90, 14, -25, nulls=[sector(130, 138, -50)]), "optimal")
    user = start(first)
    monkey, footprints = Monkey(user, answers, int(os.environ.get("SOAK_SEED", "1"))), []
    for step in range(1, STEPS + 1):
        monkey.random.choice(monkey.actions)()
        QCoreApplication.processEvents()
        check_nothing_stale_is_current(user)
        if step % 10 == 0:
            user.wait(lambda: not user.window.session.is_stale or user.window.session.error)
            check_nothing_stale_is_current(user)
        if step % (STEPS // 6) == 0:
            footprints.append(footprint(user, first))
    # The first third warms up imports and caches.
    assert footprints[-1][0] < 1.03 * footprints[1][0] and footprints[-1][1] <= footprints[1][1] + 20, footprints


@pytest.mark.soak
def test_soak_over_the_sphere(start, answers):
    first, seed = (
        design(grid(4), beam(10, 0, 40, -15, cone(-50, 0, 5, -30)), "optimal"),
        int(os.environ.get("SOAK_SEED", "1")),
    )
    user = start(first)
    monkeys = SkyMonkey(user, answers, seed), Monkey(user, answers, seed)
    for step in range(1, STEPS // 4 + 1):
        monkey = monkeys[user.design.array.is_line]
        monkey.random.choice(monkey.actions + [monkeys[0].do_change_layout] * 3 * user.design.array.is_line)()
        QCoreApplication.processEvents()
        check_nothing_stale_is_current(user)
        if step % 10 == 0:
            user.wait(lambda: not user.window.session.is_stale or user.window.session.error)
            check_nothing_stale_is_current(user)
        if step % 100 == 0:
            footprint(user, first)
