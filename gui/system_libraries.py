"""The Linux libraries that Qt needs and its wheels do not carry. Standard library only: set-up runs this too."""

import ctypes
import os
import shutil
import sys

# A library, and its package on Debian and Ubuntu.
_FOR_ANY_USE = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_libraries(for_x11: bool = True) -> list[str]:
    if sys.platform != "linux":
        return []
    return [library for library in _FOR_ANY_USE | (_FOR_X11 if for_x11 else {}) if not _loads(library)]


def install_command(libraries: list[str]) -> list[str]:
    """The command, for root, that installs them; empty on a distribution whose names are not known."""
    if shutil.which("apt-get"):
        return ["apt-get", "install", "-y", *((_FOR_ANY_USE | _FOR_X11)[library] for library in libraries)]
    if shutil.which("dnf"):
        return ["dnf", "install", "-y", *(f"{library}()(64bit)" for library in libraries)]
    return []


def advice(libraries: list[str]) -> str:
    line = " ".join(f"'{word}'" if "(" in word else word for word in install_command(libraries))
    cure = f"Run:\n  sudo {line}" if line else "Install them with your package manager."
    return f"Qt needs these system libraries: {', '.join(libraries)}. {cure}"


def display_problem(may_be_offscreen: bool) -> str:
    """Why Qt could not start, or nothing. Qt itself would abort with no advice."""
    if sys.platform != "linux":
        return ""
    if not any(os.environ.get(name) for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY")):
        if not may_be_offscreen:
            return "there is no display to open the window on; `lobesmith --help` lists the commands that need none"
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    uses_x11 = (
        os.environ.get("QT_QPA_PLATFORM") or ("wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb")
    ) == "xcb"
    # A bundle is slow to probe and brings its own, except the graphics drivers.
    missing = missing_libraries(for_x11=uses_x11 and not getattr(sys, "frozen", False))
    return advice(missing) if missing else ""
