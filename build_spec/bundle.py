"""Build the PyInstaller folder bundle and its archive in `dist/`, for the system that this runs on."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

import PyInstaller.__main__
from notices import notices
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

import resources
from engine import __version__

HERE = Path(__file__).resolve().parent
BUILD, DIST = HERE.parent / "build", HERE.parent / "dist"
_ICON_PIXELS = 512


def render_icon(path: Path) -> None:
    """PyInstaller makes the Windows and macOS icons from this."""
    image = QImage(_ICON_PIXELS, _ICON_PIXELS, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(resources.ICON)).render(painter)
    image.save(str(path))


def strip_symbols(internal: Path) -> None:
    """Debugging symbols are a sixth of the bundle. The wheels' `.libs` were patched in a way that `strip` can break."""
    files = [
        *internal.glob("libpython*"),
        *internal.glob("python3*/**/*.so"),
        *internal.glob("numpy/**/*.so"),
        *internal.glob("scipy/**/*.so"),
    ]
    subprocess.run(["strip", "--strip-unneeded", *(file for file in files if not file.is_symlink())], check=True)


def main() -> None:
    BUILD.mkdir(exist_ok=True)
    render_icon(BUILD / "lobesmith.png")
    options = ["--noconfirm", "--clean", "--log-level=WARN", f"--distpath={DIST}", f"--workpath={BUILD}"]
    PyInstaller.__main__.run([str(HERE / "lobesmith.spec"), *options])
    folder = DIST / "Lobesmith"
    libraries = [file.name for file in (folder / "_internal").glob("lib*.so*") if not file.is_symlink()]
    if sys.platform == "darwin":
        shutil.rmtree(folder)
        folder.mkdir()
        shutil.move(DIST / "Lobesmith.app", folder)
    (folder / "THIRD-PARTY-NOTICES.txt").write_text(notices(libraries), encoding="utf-8")
    (folder / "VERSION").write_text(__version__ + "\n")
    if sys.platform == "linux":
        strip_symbols(folder / "_internal")
        for file in (BUILD / "lobesmith.png", HERE / "lobesmith.desktop", HERE / "add-to-menu.sh"):
            shutil.copy(file, folder)
    name = f"Lobesmith-{__version__}-{platform.system()}-{platform.machine()}".lower()
    archive = shutil.make_archive(str(DIST / name), "zip" if sys.platform == "win32" else "gztar", DIST, folder.name)
    size = sum(file.stat().st_size for file in folder.rglob("*") if file.is_file() and not file.is_symlink())
    print(f"{folder}: {size / 1e6:.0f} MB\n{archive}: {Path(archive).stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
