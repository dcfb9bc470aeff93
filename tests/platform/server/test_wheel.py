import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[3]
PACKAGES = (ROOT / "estimation", ROOT / "frontend", ROOT / "platform" / "vlbihub")


def test_the_wheel_holds_every_module_template_style_and_script(tmp_path):
    source = tmp_path / "source"
    for package in PACKAGES:
        shutil.copytree(
            package, source / package.relative_to(ROOT), ignore=shutil.ignore_patterns("__pycache__", ".*")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    # As in a checkout, the manual is reached through a link.
    (source / "frontend" / "manual").rename(source / "docs")
    copies = [source / package.relative_to(ROOT) for package in PACKAGES]
    expected = {
        str(file.relative_to(copy.parent)) for copy in copies for file in copy.rglob("*") if file.is_file()
    }
    expected |= {
        f"frontend/manual/{page.relative_to(source / 'docs')}" for page in source.glob("docs/**/*.*")
    }
    (source / "frontend" / "manual").symlink_to("../docs")

    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, source]
    built = subprocess.run(build, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout + built.stderr
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected
