import os
import subprocess
import sys

from lantai.sources import ROOT

AS_GUNICORN = """
import os, sys
sys.path.insert(0, os.getcwd())
from lantai.wsgi import application
print(application)
"""


def test_another_installation_that_is_started_in_this_folder_serves_its_own_code(tmp_path):
    (tmp_path / "lantai").mkdir()
    (tmp_path / "lantai/__init__.py").touch()
    (tmp_path / "lantai/wsgi.py").write_text("application = 'the installed one'")
    call, environment = [sys.executable, "-P", "-c", AS_GUNICORN], os.environ | {"PYTHONPATH": str(tmp_path)}
    served = subprocess.run(call, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert served.stdout.strip() == "the installed one", served.stderr
