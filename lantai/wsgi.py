"""The web application, for any WSGI server: `gunicorn lantai.wsgi`."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path

from lantai.sources import ROOT

# `lantai serve` tells Python not to import from the current folder, but gunicorn does so all the same.
# Started inside a checkout, another installation would run this code on its own libraries and tables.
_elsewhere = [folder for folder in sys.path if Path(folder).resolve() != ROOT]
if sys.flags.safe_path and Path.cwd() == ROOT and PathFinder.find_spec("lantai", _elsewhere):
    sys.path[:] = _elsewhere
    for _name in [name for name in sys.modules if name.partition(".")[0] == "lantai"]:
        del sys.modules[_name]
    application = import_module("lantai.wsgi").application
else:
    application = import_module("lantai.application").application
