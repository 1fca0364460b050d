"""With this folder on its path, any Python process finds the toy model as `stockpaper.fitting.toy`."""

import sys
from importlib.machinery import ModuleSpec
from pathlib import Path


class ToyFinder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name != "stockpaper.fitting.toy":
            return None
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [str(Path(__file__).parent)]
        return spec


sys.meta_path.append(ToyFinder)
