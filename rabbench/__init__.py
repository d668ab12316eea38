"""Benchmarks solvers and methods of robust adaptive beamforming, and checks every answer itself.

The names here, in `rabbench.plugin` and in `rabbench.strategies` are the public interface.
"""

import lazy_loader

__version__ = "0.3.0"

# __init__.pyi lists the names. Each is imported on first use, so `--help` does not wait for SciPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
