"""The licence notices of everything that the bundle carries."""

import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

_RULE = "=" * 100
_QT = """Qt and PySide6 are used under the GNU Lesser General Public License, version 3. They are unmodified shared
libraries in the bundle's PySide6 and shiboken6 folders, where they can be replaced. Their source, and the notices of
the code that Qt includes, are at https://download.qt.io/official_releases/ and https://doc.qt.io/qt-6/licensing.html.
The licence is at https://www.gnu.org/licenses/lgpl-3.0.txt and builds on https://www.gnu.org/licenses/gpl-3.0.txt."""
_COMMON_LICENCES = Path("/usr/share/common-licenses")


def _required(name: str, found: dict[str, metadata.Distribution]) -> dict[str, metadata.Distribution]:
    for requirement in map(Requirement, metadata.requires(name) or ()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            distribution = metadata.distribution(requirement.name)
            if found.setdefault(distribution.name, distribution) is distribution:
                _required(requirement.name, found)
    return found


def _package_notice(distribution: metadata.Distribution) -> str:
    files = [file for file in distribution.files or () if file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))]
    texts = dict.fromkeys(Path(file.locate()).read_text("utf-8", "replace") for file in files if file.suffix != ".pyc")
    licence = distribution.metadata.get_all("License-Expression") or distribution.metadata.get_all("License") or [""]
    return "\n\n".join([f"{distribution.name} {distribution.version}", *(texts or licence)])


def _system_notices(libraries: list[str]) -> list[str]:
    """On Debian and Ubuntu, the copyright file of each system library that was copied in."""
    if not libraries or not Path("/usr/bin/dpkg").exists():
        return []
    owners = subprocess.run(
        ["dpkg", "-S", *(f"*/{name}" for name in libraries)], capture_output=True, text=True, check=False
    )
    files = sorted({Path("/usr/share/doc", line.split(":")[0], "copyright") for line in owners.stdout.splitlines()})
    files += [_COMMON_LICENCES / name for name in ("LGPL-2.1", "LGPL-3", "GPL-3", "Apache-2.0")]
    return [
        f"{file.parent.name}/{file.name}\n\n{file.read_text('utf-8', 'replace')}" for file in files if file.is_file()
    ]


def notices(system_libraries: list[str]) -> str:
    packages = _required("lobesmith", {"pyinstaller": metadata.distribution("pyinstaller")})
    candidates = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    python = next((file.read_text("utf-8") for folder in candidates if (file := folder / "LICENSE.txt").exists()), "")
    parts = ["Third-party software in Lobesmith", _QT, f"Python {sys.version.split()[0]} (PSF licence)\n\n{python}"]
    parts += [_package_notice(packages[name]) for name in sorted(packages, key=str.lower)]
    return f"\n\n{_RULE}\n".join(parts + _system_notices(system_libraries)) + "\n"
