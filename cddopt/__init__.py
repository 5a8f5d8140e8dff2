"""Single-machine earliness/tardiness scheduling: how good is this schedule, and how do you know?

The names here are the whole public interface. The modules behind them are internal.
"""

from pathlib import Path as _Path

import lazy_loader

__version__ = "0.3.0"

# Python prefers a clone to the installed package when it runs in the clone's root. There, heuristics/ and
# models/ stand beside this folder, where the wheel has them inside it.
if not (_Path(__file__).parent / "models" / "__init__.py").exists():
    __path__.append(str(_Path(__file__).parents[1]))

# The names in __init__.pyi load on first use, so that `cddopt --help` does not wait for NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
